using System.Globalization;
using System.Reflection;
using System.Text.RegularExpressions;
using FluentValidation.Validators;

namespace Twinwire.OpenApi;

/// <summary>The constraints that FluentValidation's own rules amount to.</summary>
internal static partial class BuiltInRules
{
    private const RegexOptions ChangesMeaning = RegexOptions.IgnoreCase | RegexOptions.Multiline | RegexOptions.Singleline
        | RegexOptions.IgnorePatternWhitespace;

    public static Constraint[] ConstraintsOf(IPropertyValidator rule, Type valueType) => rule switch
    {
        INotEmptyValidator => [new Constraint.Required(), new Constraint.NotEmpty()],

        // A number that is left out is 0, which is not null.
        INotNullValidator when !valueType.IsValueType || Nullable.GetUnderlyingType(valueType) is not null =>
            [new Constraint.Required()],
        IEmailValidator => [new Constraint.Format("email")],
        IRegularExpressionValidator { Expression: { } pattern } when IsPortable(rule, pattern) =>
            [new Constraint.Pattern(pattern)],

        // A limit that a lambda computes per request reads as 0.
        _ when StateOf(rule).OfType<Delegate>().Any() => [],
        ILengthValidator length =>
            [new Constraint.Length(length.Min > 0 ? length.Min : null, length.Max >= 0 ? length.Max : null)],
        IBetweenValidator range =>
        [
            .. Bound(range.From, isUpper: false, range is not IInclusiveBetweenValidator),
            .. Bound(range.To, isUpper: true, range is not IInclusiveBetweenValidator),
        ],
        IComparisonValidator { Comparison: var kind, ValueToCompare: var limit } => kind switch
        {
            Comparison.GreaterThan or Comparison.GreaterThanOrEqual =>
                Bound(limit, isUpper: false, kind == Comparison.GreaterThan),
            Comparison.LessThan or Comparison.LessThanOrEqual => Bound(limit, isUpper: true, kind == Comparison.LessThan),
            _ => [],
        },
        _ => [],
    };

    /// <summary>The values of a rule's fields. Its interfaces do not tell a fixed limit or child from a computed one.</summary>
    public static IEnumerable<object?> StateOf(IPropertyValidator rule)
    {
        const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
        for (var type = rule.GetType(); type is not null; type = type.BaseType)
        {
            foreach (var field in type.GetFields(Own))
            {
                yield return field.GetValue(rule);
            }
        }
    }

    private static Constraint[] Bound(object? limit, bool isUpper, bool isExclusive) =>
        limit is sbyte or byte or short or ushort or int or uint or long or ulong or float or double or decimal
        && Convert.ToString(limit, CultureInfo.InvariantCulture) is var digits
        && decimal.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            ? [new Constraint.Bound(value, isUpper, isExclusive)]
            : [];

    /// <summary>A schema's pattern is in JavaScript's dialect, and has no flags.</summary>
    private static bool IsPortable(IPropertyValidator rule, string pattern) =>
        !DotNetOnlySyntax().IsMatch(pattern)
        && StateOf(rule).OfType<Delegate>().FirstOrDefault()?.DynamicInvoke([null]) is Regex regex
        && (regex.Options & ChangesMeaning) == 0;

    [GeneratedRegex(@"\(\?[-imnsx>#(']|\\[AZzGpP]|-\[")]
    private static partial Regex DotNetOnlySyntax();
}
