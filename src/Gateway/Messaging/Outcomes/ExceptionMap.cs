using Twinwire.Diagnostics;
using Twinwire.Problems;
using Twinwire.Routing;

namespace Twinwire.Messaging;

/// <summary>One call of <see cref="GatewayBuilder.MapException"/>.</summary>
internal sealed record ExceptionMapping(Type Type, int Status, string Code);

/// <summary>
/// Answers the exceptions that the application has given a status, and shows observers the faults among the rest.
/// </summary>
internal sealed class ExceptionMap(IEnumerable<ExceptionMapping> mappings, Observers observers, ILogger<ExceptionMap> logger)
    : IEndpointDecorator
{
    private readonly Dictionary<Type, ExceptionMapping> _byType =
        mappings.Reverse().DistinctBy(each => each.Type).ToDictionary(each => each.Type);

    public void Decorate(RouteEndpointBuilder endpoint)
    {
        if (_byType.Count == 0 && !observers.Any)
        {
            return;
        }

        var next = endpoint.RequestDelegate!;
        endpoint.RequestDelegate = async context =>
        {
            try
            {
                await next(context);
            }
            catch (Exception exception) when (!IsExpected(exception, context))
            {
                ErrorResponder.DiscardHalfBody(context);
                var mapping = ErrorResponder.CanAnswer(context) ? Find(exception.GetType()) : null;
                if (mapping is not { Status: < 500 })
                {
                    observers.Error(GatewayConnection.Of(context), exception);
                }

                if (mapping is null)
                {
                    throw;
                }

                await AnswerAsync(context, exception, mapping);
            }
        };
    }

    private static bool IsExpected(Exception exception, HttpContext context) =>
        exception is BadHttpRequestException or ProblemException
        || (exception is OperationCanceledException && context.RequestAborted.IsCancellationRequested);

    private ExceptionMapping? Find(Type? type) => type is null ? null : _byType.GetValueOrDefault(type) ?? Find(type.BaseType);

    /// <summary>
    /// A 4xx is about the caller, who is told why. A 5xx is about the server, and its message goes to the log alone.
    /// </summary>
    private Task AnswerAsync(HttpContext context, Exception exception, ExceptionMapping mapping)
    {
        if (mapping.Status >= 500)
        {
            logger.RequestFailed(context.Request.Method, context.Request.Path, exception);
        }

        context.Response.Clear();
        return new Problem(mapping.Status, mapping.Code, mapping.Status < 500 ? exception.Message : null).WriteAsync(context);
    }
}
