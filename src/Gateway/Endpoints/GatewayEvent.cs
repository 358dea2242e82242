namespace Twinwire;

/// <summary>
/// One route and its methods. Handlers are ordinary minimal-API delegates. A convention on the event applies to all its
/// methods, and each method takes conventions of its own through <c>configure</c>.
/// </summary>
public sealed class GatewayEvent : IEndpointConventionBuilder
{
    private readonly RouteGroupBuilder _group;
    private readonly string _name;

    internal GatewayEvent(RouteGroupBuilder group, string name) => (_group, _name) = (group, name);

    /// <summary>Handles GET.</summary>
    public GatewayEvent Get(Delegate handler, Action<RouteHandlerBuilder>? configure = null) =>
        Add(_group.MapGet(_name, handler), configure);

    /// <summary>Handles POST.</summary>
    public GatewayEvent Post(Delegate handler, Action<RouteHandlerBuilder>? configure = null) =>
        Add(_group.MapPost(_name, handler), configure);

    /// <summary>Handles PUT.</summary>
    public GatewayEvent Put(Delegate handler, Action<RouteHandlerBuilder>? configure = null) =>
        Add(_group.MapPut(_name, handler), configure);

    /// <summary>Handles PATCH.</summary>
    public GatewayEvent Patch(Delegate handler, Action<RouteHandlerBuilder>? configure = null) =>
        Add(_group.MapPatch(_name, handler), configure);

    /// <summary>Handles DELETE.</summary>
    public GatewayEvent Delete(Delegate handler, Action<RouteHandlerBuilder>? configure = null) =>
        Add(_group.MapDelete(_name, handler), configure);

    /// <summary>Handles every method that has no handler of its own.</summary>
    public GatewayEvent Any(Delegate handler, Action<RouteHandlerBuilder>? configure = null) =>
        Add(_group.Map(_name, handler), configure);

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

    private GatewayEvent Add(RouteHandlerBuilder method, Action<RouteHandlerBuilder>? configure)
    {
        configure?.Invoke(method);
        return this;
    }
}
