using System.Reflection;
using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http.Metadata;
using Microsoft.AspNetCore.Mvc.ModelBinding;

namespace Twinwire.Validation;

/// <summary>Turns C# member names into those that the sender wrote.</summary>
/// <param name="Json">The endpoint's JSON settings.</param>
/// <param name="IsBody">Whether the value was read from JSON, and not from a query, route, header or form.</param>
/// <param name="Root">The value's own name; empty if only its members have names.</param>
/// <param name="BodyMember">The member of an <c>[AsParameters]</c> object that is the body, and so has no name.</param>
internal sealed partial record FieldNames(JsonSerializerOptions Json, bool IsBody, string Root = "", string? BodyMember = null)
{
    public static string Join(string path, string name) => path.Length == 0 || name.Length == 0 ? path + name : $"{path}.{name}";

    /// <summary>The name that a binding attribute gives, if one does.</summary>
    public static string? NameGivenBy(IEnumerable<object> attributes) => attributes
        .Select(attribute => attribute switch
        {
            IFromQueryMetadata query => query.Name,
            IFromRouteMetadata route => route.Name,
            IFromHeaderMetadata header => header.Name,
            IFromFormMetadata form => form.Name,
            IModelNameProvider model => model.Name,
            _ => null,
        })
        .FirstOrDefault(name => name is not null);

    /// <summary>A positional record's attributes lie on its constructor.</summary>
    public static object[] AttributesOf(PropertyInfo property) =>
    [
        .. property.GetCustomAttributes(),
        .. property.ReflectedType!.GetConstructors()
            .SelectMany(constructor => constructor.GetParameters())
            .Where(parameter => property.Name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase))
            .SelectMany(parameter => parameter.GetCustomAttributes()),
    ];

    /// <summary>Appends a validator's path within a <paramref name="type"/>, such as <c>Lines[0].UnitPrice</c>.</summary>
    public string Translate(string path, Type? type, string? memberPath)
    {
        var names = this;
        foreach (Match step in Steps().Matches(memberPath ?? ""))
        {
            if (step.Value[0] == '[')
            {
                (path, type) = (path + step.Value, type is null ? null : ValueCheck.ElementTypeOf(type));
            }
            else
            {
                (var name, type, names) = names.Member(type, step.Value);
                path = Join(path, name);
            }
        }

        return path;
    }

    /// <summary>One step into a member. The name is empty where the sender sees no step, and the type null if unknown.</summary>
    public (string Name, Type? Type, FieldNames Inner) Member(Type? owner, string member)
    {
        if (owner is not null && member == nameof(Nullable<>.Value) && Nullable.GetUnderlyingType(owner) is { } underlying)
        {
            return ("", underlying, this);
        }

        var inner = BodyMember is null ? this : this with { BodyMember = null, IsBody = member == BodyMember };
        var property = owner is null ? null : PropertyOf(owner, member);

        // RuleForEach(x => x) names a list after the lambda's parameter.
        if (member == BodyMember || (property is null && owner is not null && ValueCheck.ElementTypeOf(owner) is not null))
        {
            return ("", property?.PropertyType ?? owner, inner);
        }

        var name = IsBody ? JsonName(property?.ReflectedType ?? owner, member) : BoundName(property, member);
        return (name, property?.PropertyType, inner);
    }

    private static PropertyInfo? PropertyOf(Type owner, string member) => ValueCheck.SubtypesOf(owner).Prepend(owner)
        .SelectMany(type => type.GetProperties())
        .FirstOrDefault(property => property.Name == member);

    [GeneratedRegex(@"\[[^\]]*\]|[^.\[]+")]
    private static partial Regex Steps();

    private string JsonName(Type? owner, string member) =>
        (owner is not null && Json.TryGetTypeInfo(owner, out var contract)
            ? contract.Properties.FirstOrDefault(each => (each.AttributeProvider as MemberInfo)?.Name == member)?.Name
            : null)
        ?? ByPolicy(member);

    /// <summary>Binding ignores case and knows no naming policy: <c>pageSize</c> binds, and <c>page_size</c> does not.</summary>
    private string BoundName(PropertyInfo? property, string member) =>
        (property is null ? null : NameGivenBy(AttributesOf(property)))
        ?? (ByPolicy(member).Equals(member, StringComparison.OrdinalIgnoreCase) ? ByPolicy(member) : member);

    private string ByPolicy(string member) => Json.PropertyNamingPolicy?.ConvertName(member) ?? member;
}
