using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;
using Twinwire.Diagnostics;
using Twinwire.Validation;

namespace Twinwire.OpenApi;

/// <summary>Reads an operation's validators. Parameters are constrained now; a body's schemas are shared, and wait.</summary>
internal sealed class RequestRulesFilter(IServiceScopeFactory scopes, ILogger<RequestRulesFilter> logger) : IOperationFilter
{
    public void Apply(OpenApiOperation operation, OperationFilterContext context)
    {
        if (GatewayOperation.Of(context.ApiDescription) is not { Inputs: [_, ..] inputs })
        {
            return;
        }

        var rules = Read(inputs);
        var isForm = operation.RequestBody?.Content?.Keys.Any(type => type.Contains("form", StringComparison.Ordinal)) == true;
        (isForm ? rules : rules.Body).AttachTo(operation);
        foreach (var parameter in (operation.Parameters ?? []).OfType<OpenApiParameter>())
        {
            var own = parameter.Name!.Split('.').Aggregate(rules, (outer, name) => outer.Member(name));
            parameter.Required |= own.Constraints.Contains(new Constraint.Required());
            Write(own, parameter.Schema);
            Write(own.Items ?? RuleTree.None, (parameter.Schema as OpenApiSchema)?.Items);
        }
    }

    private static void Write(RuleTree rules, IOpenApiSchema? schema)
    {
        if (schema is OpenApiSchema inline)
        {
            foreach (var constraint in rules.Constraints)
            {
                constraint.WriteTo(inline, inline.Type ?? default);
            }
        }
    }

    private static void Read(ValueCheck check, FieldNames names, RuleTree tree, IServiceProvider services)
    {
        foreach (var validator in check.ValidatorsFor(check.Type, services))
        {
            RuleReader.Read(validator, check.Type, names, tree);
        }

        if (check.Items is { } items)
        {
            Read(items, names, tree.AddItems(), services);
        }
    }

    private RuleTree Read(ValidatedInput[] inputs)
    {
        var rules = new RuleTree();
        var scope = scopes.CreateAsyncScope();
        foreach (var input in inputs)
        {
            try
            {
                var place = input.Names.IsBody ? rules.Body : rules.AddMember(input.Names.Root);
                Read(input.Check, input.Names, place, scope.ServiceProvider);
            }
            catch (Exception exception)
            {
                // It may need a tenant or a user, which a request for the document does not have.
                logger.RulesUnread(input.Check.Type, exception);
            }
        }

        // Swashbuckle's synchronous path runs no asynchronous filter, and a scoped service may only dispose asynchronously.
        scope.DisposeAsync().AsTask().GetAwaiter().GetResult();
        return rules;
    }
}
