using Twinwire.Routing;

namespace Twinwire.Validation;

/// <summary>Validation for minimal APIs, as an endpoint filter that only those with a validator get.</summary>
internal sealed class HandlerValidation(InputFinder finder)
{
    /// <summary>A group's conventions run before an endpoint's own, which would leave validation ahead of its filters.</summary>
    public static void RunAfterFilters(EndpointBuilder endpoint)
    {
        if (endpoint.Metadata.OfType<Attached>().FirstOrDefault() is { } attached)
        {
            endpoint.FilterFactories.Remove(attached.Factory);
            endpoint.FilterFactories.Add(attached.Factory);
        }
    }

    /// <summary>The convention that adds the filter, once.</summary>
    public void Attach(EndpointBuilder endpoint)
    {
        if (!endpoint.Metadata.OfType<Attached>().Any())
        {
            // The factory runs once the metadata is complete. If it hands back next, no filter pipeline is built.
            var attached = new Attached((_, next) => finder.OfHandler(endpoint.Metadata) is { Length: > 0 } inputs
                ? invocation => InvokeAsync(invocation, inputs, next)
                : next);
            endpoint.Metadata.Add(attached);
            endpoint.FilterFactories.Add(attached.Factory);
        }
    }

    public bool IsMissingFrom(IEnumerable<object> metadata) =>
        !metadata.OfType<Attached>().Any() && finder.OfHandler(metadata).Length > 0;

    private static async ValueTask<object?> InvokeAsync(
        EndpointFilterInvocationContext invocation, ValidatedInput[] inputs, EndpointFilterDelegate next)
    {
        var context = invocation.HttpContext;

        // Filters still run after binding has failed, on default values that the sender never sent. The handler does not.
        if (context.Features[typeof(GatewayRoute)] is null || context.Response.StatusCode >= StatusCodes.Status400BadRequest)
        {
            return await next(invocation);
        }

        var errors = new FieldErrors();
        foreach (var input in inputs)
        {
            await input.ValidateAsync(invocation.Arguments[input.Parameter.Position], context, errors);
        }

        return errors.IsEmpty ? await next(invocation) : TypedResults.Problem(errors.ToProblem(inputs[0].Names.Json));
    }

    private sealed record Attached(Func<EndpointFilterFactoryContext, EndpointFilterDelegate, EndpointFilterDelegate> Factory);
}
