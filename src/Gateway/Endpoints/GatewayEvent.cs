using Twinwire.Validation;

namespace Twinwire;

/// <summary>
/// One route and its methods. Handlers are ordinary minimal-API delegates. A convention on the event applies to all its
/// methods, and each method takes conventions of its own through <c>configure</c>.
/// </summary>
public sealed class GatewayEvent : IEndpointConventionBuilder
{
    private readonly RouteGroupBuilder _group;
    private readonly string _name;
    private readonly HashSet<string> _handled = new(StringComparer.OrdinalIgnoreCase);

    internal GatewayEvent(RouteGroupBuilder group, string name) => (_group, _name) = (group, name);

    /// <summary>Handles GET.</summary>
    public GatewayEvent Get(Delegate handler, Action<RouteHandlerBuilder>? configure = null) =>
        Add(HttpMethods.Get, _group.MapGet(_name, handler), configure);

    /// <summary>Handles POST.</summary>
    public GatewayEvent Post(Delegate handler, Action<RouteHandlerBuilder>? configure = null) =>
        Add(HttpMethods.Post, _group.MapPost(_name, handler), configure);

    /// <summary>Handles PUT.</summary>
    public GatewayEvent Put(Delegate handler, Action<RouteHandlerBuilder>? configure = null) =>
        Add(HttpMethods.Put, _group.MapPut(_name, handler), configure);

    /// <summary>Handles PATCH.</summary>
    public GatewayEvent Patch(Delegate handler, Action<RouteHandlerBuilder>? configure = null) =>
        Add(HttpMethods.Patch, _group.MapPatch(_name, handler), configure);

    /// <summary>Handles DELETE.</summary>
    public GatewayEvent Delete(Delegate handler, Action<RouteHandlerBuilder>? configure = null) =>
        Add(HttpMethods.Delete, _group.MapDelete(_name, handler), configure);

    /// <summary>Handles every method that has no handler of its own.</summary>
    public GatewayEvent Any(Delegate handler, Action<RouteHandlerBuilder>? configure = null)
    {
        var any = _group.Map(_name, handler);
        any.Finally(LeaveOutHandledMethods);
        configure?.Invoke(any);
        any.Add(HandlerValidation.RunAfterFilters);
        return this;
    }

    /// <summary>
    /// Runs a filter ahead of every method of this event, and of validation. It may answer early by not calling the next.
    /// </summary>
    public GatewayEvent Use(Func<EndpointFilterInvocationContext, EndpointFilterDelegate, ValueTask<object?>> filter)
    {
        _group.AddEndpointFilter(filter);
        return this;
    }

    /// <inheritdoc cref="Use(Func{EndpointFilterInvocationContext, EndpointFilterDelegate, ValueTask{object}})"/>
    public GatewayEvent Use(IEndpointFilter filter)
    {
        _group.AddEndpointFilter(filter);
        return this;
    }

    /// <summary>Makes this event's GET live: clients can watch it, and it is read again when its data changes.</summary>
    public GatewayEvent Snapshot(Action<SnapshotOptions>? configure = null) => this.WithSnapshot(configure);

    void IEndpointConventionBuilder.Add(Action<EndpointBuilder> convention) =>
        ((IEndpointConventionBuilder)_group).Add(convention);

    void IEndpointConventionBuilder.Finally(Action<EndpointBuilder> finallyConvention) =>
        ((IEndpointConventionBuilder)_group).Finally(finallyConvention);

    private GatewayEvent Add(string method, RouteHandlerBuilder endpoint, Action<RouteHandlerBuilder>? configure)
    {
        _handled.Add(method);
        configure?.Invoke(endpoint);
        endpoint.Add(HandlerValidation.RunAfterFilters);
        return this;
    }

    /// <summary>Routing picks the handler for any method also when a method's own does not accept the content type.</summary>
    private void LeaveOutHandledMethods(EndpointBuilder any)
    {
        var next = any.RequestDelegate!;
        any.RequestDelegate = context => _handled.Contains(context.Request.Method)
            ? TypedResults.StatusCode(StatusCodes.Status415UnsupportedMediaType).ExecuteAsync(context)
            : next(context);
    }
}
