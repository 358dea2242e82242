using System.Linq.Expressions;
using FluentValidation;
using FluentValidation.Validators;
using Twinwire.Validation;

namespace Twinwire.OpenApi;

/// <summary>
/// Reads the rules that hold for every request. One under a condition, in a rule set or on a computed value is left out: a
/// schema that refuses what the server would accept is worse than one that says too little.
/// </summary>
internal static class RuleReader
{
    public static void Read(IValidator validator, Type type, FieldNames names, RuleTree tree) =>
        Read(validator, type, names, tree, enclosing: []);

    private static void Read(IValidator validator, Type type, FieldNames names, RuleTree tree, Enclosing[] enclosing)
    {
        enclosing = [.. enclosing, new(validator, tree)];
        foreach (var rule in validator as IEnumerable<IValidationRule> ?? [])
        {
            Read(rule, type, names, tree, enclosing);
        }
    }

    private static void Read(IValidationRule rule, Type owner, FieldNames names, RuleTree tree, Enclosing[] enclosing)
    {
        var isForEach = rule.GetType().GetInterface(typeof(ICollectionRule<,>).Name) is not null;
        if (rule.HasCondition || rule.HasAsyncCondition || !RunsByDefault(rule.RuleSets)
            || (isForEach && (IsFiltered(rule) || ValueCheck.IsDictionaryEntry(rule.TypeToValidate)))
            || MembersOf(rule.Expression) is not { } members)
        {
            return;
        }

        var (type, innerNames, target) = ((Type?)owner, names, tree);
        foreach (var member in members)
        {
            target = member == innerNames.BodyMember ? target.Body : target;
            (var name, type, innerNames) = innerNames.Member(type, member);
            target = target.AddMember(name);
        }

        target = isForEach ? target.AddItems() : target;
        foreach (var component in rule.Components.Where(each => !each.HasCondition && !each.HasAsyncCondition))
        {
            target.Constraints.UnionWith(BuiltInRules.ConstraintsOf(component.Validator, rule.TypeToValidate));
            if (ChildOf(component.Validator) is not { } child)
            {
                continue;
            }

            // A validator may hold itself, as one for a tree does.
            if (Array.Find(enclosing, outer => outer.Validator == child) is { } repeated)
            {
                target.Repeat(repeated.Tree);
            }
            else
            {
                Read(child, rule.TypeToValidate, innerNames, target, enclosing);
            }
        }

        // These run only if this rule has passed, which it has for every valid request.
        foreach (var dependent in rule.DependentRules ?? [])
        {
            Read(dependent, owner, names, tree, enclosing);
        }
    }

    private static bool RunsByDefault(string[]? ruleSets) =>
        ruleSets is null or [] || ruleSets.Contains("default", StringComparer.OrdinalIgnoreCase);

    private static bool IsFiltered(IValidationRule rule) =>
        PropertyOf(rule, nameof(ICollectionRule<,>.Filter)) is not null
        || PropertyOf(rule, nameof(ICollectionRule<,>.AsyncFilter)) is not null;

    /// <summary>Null for a child that is chosen per request.</summary>
    private static IValidator? ChildOf(IPropertyValidator validator) =>
        validator is IChildValidatorAdaptor && RunsByDefault(PropertyOf(validator, nameof(IValidationRule.RuleSets)) as string[])
            ? BuiltInRules.StateOf(validator).OfType<IValidator>().FirstOrDefault()
            : null;

    private static object? PropertyOf(object target, string name) => target.GetType().GetProperty(name)?.GetValue(target);

    /// <summary>The members that lead from the validated object to the rule's value, or null if it is computed.</summary>
    private static string[]? MembersOf(Expression? expression) => expression switch
    {
        null or ParameterExpression => [],
        LambdaExpression lambda => MembersOf(lambda.Body),
        UnaryExpression { NodeType: ExpressionType.Convert } cast when cast.Type.IsAssignableFrom(cast.Operand.Type) =>
            MembersOf(cast.Operand),
        MemberExpression { Expression: { } parent } step when MembersOf(parent) is { } before => [.. before, step.Member.Name],
        _ => null,
    };

    private sealed record Enclosing(IValidator Validator, RuleTree Tree);
}
