using Twinwire.Routing;

namespace Twinwire.Validation;

/// <summary>
/// A branch of the pipeline builds its routes before the gateway's start-up can reach them. A handler there must
/// fail rather than run on input that its author takes to be validated.
/// </summary>
internal sealed class UnvalidatedHandlerGuard(HandlerValidation validation) : IEndpointDecorator
{
    public void Decorate(RouteEndpointBuilder endpoint)
    {
        if (validation.IsMissingFrom(endpoint.Metadata))
        {
            var mistake = $"The validator of {endpoint.RoutePattern.RawText} cannot be attached. "
                + "Map the endpoint on the group that MapGateway returns, or call DisableValidation() on it.";
            endpoint.RequestDelegate = _ => throw new InvalidOperationException(mistake);
        }
    }
}
