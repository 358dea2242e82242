using System.Reflection;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.Metadata;
using Microsoft.AspNetCore.Mvc.Controllers;
using Twinwire.Dispatch;
using Twinwire.Problems;
using Twinwire.Routing;

namespace Twinwire.Messaging;

/// <summary>Turns HTTP away from an endpoint that requires the caller's connection, before anything of it has run.</summary>
internal sealed class SocketOnlyDecorator : IEndpointDecorator
{
    public static bool IsSocketOnly(IEnumerable<object> metadata) => metadata.Any(item => item switch
    {
        IParameterBindingMetadata bound => bound.ParameterInfo.ParameterType == typeof(GatewayConnection) && !bound.IsOptional,
        ControllerActionDescriptor action => action.MethodInfo.GetParameters().Any(IsRequiredConnection),
        _ => false,
    });

    public void Decorate(RouteEndpointBuilder endpoint)
    {
        if (!IsSocketOnly(endpoint.Metadata))
        {
            return;
        }

        var next = endpoint.RequestDelegate!;
        endpoint.RequestDelegate = context =>
        {
            if (GatewayConnection.Of(context) is null)
            {
                return KnownProblems.SocketRequired.WriteAsync(context);
            }

            // The client could never fetch this result over HTTP, however large it is.
            ((InProcessResponse)context.Features.GetRequiredFeature<IHttpResponseFeature>()).StaysOnSocket = true;
            return next(context);
        };
    }

    private static bool IsRequiredConnection(ParameterInfo parameter) =>
        parameter.ParameterType == typeof(GatewayConnection)
        && !parameter.HasDefaultValue
        && new NullabilityInfoContext().Create(parameter).ReadState == NullabilityState.NotNull;
}
