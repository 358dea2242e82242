using System.Reflection;
using System.Text.Json;
using Microsoft.AspNetCore.Http.Metadata;
using Microsoft.AspNetCore.Mvc.Abstractions;
using Microsoft.AspNetCore.Mvc.Controllers;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using HandlerJson = Microsoft.AspNetCore.Http.Json.JsonOptions;
using MvcJson = Microsoft.AspNetCore.Mvc.JsonOptions;

namespace Twinwire.Validation;

/// <summary>Works out which of an endpoint's inputs have validators, as endpoints are built and never per request.</summary>
internal sealed class InputFinder(
    IServiceProviderIsService registry, IOptions<HandlerJson> handlerJson, IOptions<MvcJson> mvcJson)
{
    public static bool IsDisabled(IEnumerable<object> metadata) => metadata.OfType<IDisableValidationMetadata>().Any();

    public ValidatedInput[] Of(IEnumerable<object> metadata) =>
        !IsDisabled(metadata) && metadata.OfType<ControllerActionDescriptor>().FirstOrDefault() is { } action
            ? OfAction(action)
            : OfHandler(metadata);

    /// <summary>Empty for anything but a minimal API.</summary>
    public ValidatedInput[] OfHandler(IEnumerable<object> metadata)
    {
        if (metadata.OfType<MethodInfo>().FirstOrDefault() is not { } handler
            || metadata.OfType<ActionDescriptor>().Any()
            || IsDisabled(metadata))
        {
            return [];
        }

        var bodies = metadata.OfType<IAcceptsMetadata>().Select(accepts => accepts.RequestType).ToHashSet();
        return [.. handler.GetParameters().SelectMany(parameter => OfParameter(parameter, bodies)).OfType<ValidatedInput>()];
    }

    public ValidatedInput[] OfAction(ControllerActionDescriptor action) =>
        [.. action.Parameters.OfType<ControllerParameterDescriptor>().Select(OfParameter).OfType<ValidatedInput>()];

    private static bool IsNamedValue(Type type) =>
        type == typeof(string)
        || ValueCheck.ElementTypeOf(type) is not null
        || (Nullable.GetUnderlyingType(type) ?? type).GetMethods().Any(method => method.Name == "TryParse");

    private ValidatedInput? OfParameter(ControllerParameterDescriptor descriptor)
    {
        var (source, given) = (descriptor.BindingInfo?.BindingSource, descriptor.BindingInfo?.BinderModelName);
        if (source is { IsFromRequest: false })
        {
            return null;
        }

        var isBody = source == BindingSource.Body;
        var root = isBody ? "" : given ?? (IsNamedValue(descriptor.ParameterType) ? descriptor.Name : "");
        return Input(descriptor.ParameterInfo, null, new(mvcJson.Value.JsonSerializerOptions, isBody, root));
    }

    private IEnumerable<ValidatedInput?> OfParameter(ParameterInfo parameter, HashSet<Type?> bodies)
    {
        var json = handlerJson.Value.SerializerOptions;
        if (!parameter.IsDefined(typeof(AsParametersAttribute)))
        {
            var names = NamesOf(parameter.ParameterType, parameter.Name!, parameter.GetCustomAttributes(false), bodies, json);
            return [Input(parameter, null, names)];
        }

        var members = parameter.ParameterType.GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(property => property.CanRead && property.GetIndexParameters().Length == 0)
            .Select(property => (Property: property, Names: NamesOf(
                property.PropertyType, property.Name, FieldNames.AttributesOf(property), bodies, json)))
            .ToList();
        var body = members.Find(member => member.Names is { IsBody: true }).Property?.Name;
        return
        [
            Input(parameter, null, new(json, IsBody: false, BodyMember: body)),
            .. members.Select(member => Input(parameter, member.Property, member.Names)),
        ];
    }

    /// <summary>Null for a service. The order of the tests is the one that minimal APIs bind in.</summary>
    private FieldNames? NamesOf(Type type, string name, object[] attributes, HashSet<Type?> bodies, JsonSerializerOptions json)
    {
        if (attributes.Any(attribute => attribute is IFromServiceMetadata or FromKeyedServicesAttribute))
        {
            return null;
        }

        var isBound = attributes.Any(each =>
                each is IFromQueryMetadata or IFromRouteMetadata or IFromHeaderMetadata or IFromFormMetadata)
            || type.GetMethods().Any(method => method is { IsStatic: true, Name: "BindAsync" or "TryParse" });
        if (attributes.Any(attribute => attribute is IFromBodyMetadata) || (!isBound && bodies.Contains(type)))
        {
            return new(json, IsBody: true);
        }

        return !isBound && registry.IsService(type)
            ? null
            : new(json, IsBody: false, IsNamedValue(type) ? FieldNames.NameGivenBy(attributes) ?? name : "");
    }

    private ValidatedInput? Input(ParameterInfo parameter, PropertyInfo? property, FieldNames? names)
    {
        var type = property?.PropertyType ?? parameter.ParameterType;
        if (names is null || type.IsByRef || ValueCheck.For(type, null, registry) is null)
        {
            return null;
        }

        var reader = new NullabilityInfoContext();
        var nullability = property is null ? reader.Create(parameter) : reader.Create(property);
        return new(parameter, property, ValueCheck.For(type, nullability, registry)!, names);
    }
}
