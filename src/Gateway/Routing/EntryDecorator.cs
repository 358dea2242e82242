using Twinwire.Problems;

namespace Twinwire.Routing;

/// <summary>
/// The outermost decorator. It notes that the endpoint was entered, and tells a sender what was wrong with its input.
/// </summary>
internal sealed class EntryDecorator : IEndpointDecorator
{
    public void Decorate(RouteEndpointBuilder endpoint)
    {
        var next = endpoint.RequestDelegate!;
        endpoint.RequestDelegate = async context =>
        {
            if (context.Features[typeof(GatewayRoute)] is GatewayRoute { Endpoint: null } route)
            {
                (route.Endpoint, route.Values) = (context.GetEndpoint(), context.Request.RouteValues);
            }

            try
            {
                await next(context);
            }
            catch (Exception exception) when (!context.Response.HasStarted)
            {
                ErrorResponder.DiscardHalfBody(context);
                if (exception is not (BadHttpRequestException or ProblemException))
                {
                    throw;
                }

                await ErrorResponder.WriteAsync(context, KnownProblems.From(exception, isDevelopment: false));
            }
        };
    }
}
