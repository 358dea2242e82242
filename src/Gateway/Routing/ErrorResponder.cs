using Microsoft.AspNetCore.Diagnostics;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Hosting;
using Twinwire.Diagnostics;
using Twinwire.Dispatch;
using Twinwire.Problems;

namespace Twinwire.Routing;

/// <summary>Makes every error below a prefix a problem, unless the application has already answered in its own way.</summary>
internal sealed class ErrorResponder(IHostEnvironment environment, ILogger<ErrorResponder> logger) : IDeveloperPageExceptionFilter
{
    public static bool CanAnswer(HttpContext context) =>
        !context.Response.HasStarted
        && !context.RequestAborted.IsCancellationRequested
        && context.Response.BodyWriter is not { CanGetUnflushedBytes: true, UnflushedBytes: > 0 };

    /// <summary>A serializer that threw has left half a body, which whoever answers the exception would append to.</summary>
    public static void DiscardHalfBody(HttpContext context) =>
        (context.Features[typeof(IHttpResponseFeature)] as InProcessResponse)?.Buffer.DiscardUnflushed();

    public static Task FillEmptyErrorAsync(HttpContext context)
    {
        var response = context.Response;
        if (response.StatusCode < 400
            || response.ContentType is not null
            || response.ContentLength is not null
            || !CanAnswer(context))
        {
            return Task.CompletedTask;
        }

        var unrouted = response.StatusCode == StatusCodes.Status404NotFound && context.GetEndpoint() is null;
        return (unrouted ? KnownProblems.NoEndpoint : KnownProblems.ForStatus(response.StatusCode)).WriteAsync(context);
    }

    public Task AnswerAsync(HttpContext context, Exception exception)
    {
        if (exception is not BadHttpRequestException)
        {
            logger.RequestFailed(context.Request.Method, context.Request.Path, exception);
        }

        context.Response.Clear();
        return KnownProblems.From(exception, environment.IsDevelopment()).WriteAsync(context);
    }

    /// <summary>In Development the exception page catches first. It suits a person at a browser, but not an API call.</summary>
    public Task HandleExceptionAsync(ErrorContext errorContext, Func<ErrorContext, Task> next) =>
        errorContext.HttpContext.Features.Get<GatewayRoute>() is null || WantsPage(errorContext.HttpContext.Request)
            ? next(errorContext)
            : KnownProblems.From(errorContext.Exception, isDevelopment: true).WriteAsync(errorContext.HttpContext);

    private static bool WantsPage(HttpRequest request) =>
        request.GetTypedHeaders().Accept.Any(type => type.MediaType.Equals("text/html", StringComparison.OrdinalIgnoreCase));
}
