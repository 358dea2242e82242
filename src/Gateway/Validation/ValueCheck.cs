using System.Collections;
using System.Reflection;
using System.Text.Json.Serialization;
using FluentValidation;

namespace Twinwire.Validation;

/// <summary>The validators that apply to a declared type: its own, its JSON subtypes', and its items'.</summary>
internal sealed class ValueCheck
{
    /// <summary>Lists of lists are followed this far, which also ends a type that is a list of itself.</summary>
    private const int DeepestList = 4;

    private readonly (Type Subject, Type Service)[] _validators;
    private readonly bool _allowsNullItems;

    private ValueCheck(Type type, (Type, Type)[] validators, ValueCheck? items, bool allowsNullItems) =>
        (Type, _validators, Items, _allowsNullItems) = (type, validators, items, allowsNullItems);

    public Type Type { get; }

    /// <summary>The check for each item of a list, or each value of a dictionary.</summary>
    public ValueCheck? Items { get; }

    /// <summary>Null if no validator applies.</summary>
    public static ValueCheck? For(Type type, NullabilityInfo? nullability, IServiceProviderIsService registry, int depth = 0)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        (Type, Type)[] validators =
        [
            .. SubtypesOf(type).Prepend(type).Distinct()
                .Select(subject => (subject, Service: typeof(IValidator<>).MakeGenericType(subject)))
                .Where(candidate => registry.IsService(candidate.Service)),
        ];
        var itemNullability = nullability?.ElementType ?? nullability?.GenericTypeArguments.LastOrDefault();
        var items = depth < DeepestList && ItemTypeOf(type) is { } item ? For(item, itemNullability, registry, depth + 1) : null;
        return validators.Length == 0 && items is null
            ? null
            : new ValueCheck(type, validators, items, itemNullability?.ReadState == NullabilityState.Nullable);
    }

    public static IEnumerable<Type> SubtypesOf(Type type) =>
        type.GetCustomAttributes<JsonDerivedTypeAttribute>(inherit: false).Select(derived => derived.DerivedType);

    public static Type? ElementTypeOf(Type type) => type == typeof(string)
        ? null
        : type.GetInterfaces().Prepend(type).FirstOrDefault(each => Is(each, typeof(IEnumerable<>)))?.GenericTypeArguments[0];

    public static bool IsDictionaryEntry(Type type) => Is(type, typeof(KeyValuePair<,>));

    /// <summary>The validators for a value whose actual type is <paramref name="actual"/>.</summary>
    public IEnumerable<IValidator> ValidatorsFor(Type actual, IServiceProvider services) => _validators
        .Where(validator => validator.Subject.IsAssignableFrom(actual))
        .SelectMany(validator => services.GetServices(validator.Service))
        .Cast<IValidator>();

    /// <summary>One validator at a time, because they may share a scoped service such as a database context.</summary>
    public async Task RunAsync(object value, string path, FieldNames names, HttpContext context, FieldErrors errors)
    {
        foreach (var validator in ValidatorsFor(value.GetType(), context.RequestServices))
        {
            var result = await validator.ValidateAsync(new ValidationContext<object>(value), context.RequestAborted);
            foreach (var failure in result.Errors)
            {
                errors.Add(names.Translate(path, value.GetType(), failure.PropertyName), failure.ErrorMessage);
            }
        }

        if (Items is null)
        {
            return;
        }

        foreach (var (itemPath, item) in ItemsOf(value, path).TakeWhile(_ => !errors.IsFull))
        {
            if (item is not null)
            {
                await Items.RunAsync(item, itemPath, names, context, errors);
            }
            else if (!_allowsNullItems)
            {
                errors.Add(itemPath, "This item must not be null.");
            }
        }
    }

    private static IEnumerable<(string Path, object? Item)> ItemsOf(object value, string path) => value is IDictionary entries
        ? entries.Keys.Cast<object>().Select(key => (FieldNames.Join(path, $"{key}"), entries[key]))
        : ((IEnumerable)value).Cast<object?>().Select((item, index) => ($"{path}[{index}]", item));

    private static Type? ItemTypeOf(Type type) => ElementTypeOf(type) switch
    {
        { } entry when IsDictionaryEntry(entry) =>
            type.IsInterface || type.IsAssignableTo(typeof(IDictionary)) ? entry.GenericTypeArguments[1] : null,
        var element => element,
    };

    private static bool Is(Type type, Type definition) => type.IsGenericType && type.GetGenericTypeDefinition() == definition;
}
