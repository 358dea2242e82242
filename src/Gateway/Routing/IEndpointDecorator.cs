namespace Twinwire.Routing;

/// <summary>
/// Adds to every endpoint that can be reached below a prefix, however it was mapped. A wrapped request delegate runs after all
/// middleware, authorization included. Decorators registered later wrap those registered earlier.
/// </summary>
internal interface IEndpointDecorator
{
    void Decorate(RouteEndpointBuilder endpoint);
}
