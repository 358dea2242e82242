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

    /// <summary>The HTTP form of a wire format gets the bare status: its clients may take a problem for a result.</summary>
    public static Task WriteAsync(HttpContext context, Problem problem)
    {
        if (context.GetEndpoint()?.Metadata.GetMetadata<FormatPath>() is not { IsSocket: false })
        {
            return problem.WriteAsync(context);
        }

        context.Response.StatusCode = problem.Status;
        return Task.CompletedTask;
    }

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
        return WriteAsync(context, unrouted ? KnownProblems.NoEndpoint : KnownProblems.ForStatus(response.StatusCode));
    }

    public Task AnswerAsync(HttpContext context, Exception exception)
    {
        if (exception is not BadHttpRequestException)
        {
            logger.RequestFailed(context.Request.Method, context.Request.Path, exception);
        }

        context.Response.Clear();
        return WriteAsync(context, KnownProblems.From(exception, environment.IsDevelopment()));
    }

    /// <summary>In Development the exception page catches first. It suits a person at a browser, but not an API call.</summary>
    public Task HandleExceptionAsync(ErrorContext errorContext, Func<ErrorContext, Task> next) =>
        errorContext.HttpContext.Features.Get<GatewayRoute>() is null || WantsPage(errorContext.HttpContext.Request)
            ? next(errorContext)
            : WriteAsync(errorContext.HttpContext, KnownProblems.From(errorContext.Exception, isDevelopment: true));

    private static bool WantsPage(HttpRequest request) =>
        request.GetTypedHeaders().Accept.Any(type => type.MediaType.Equals("text/html", StringComparison.OrdinalIgnoreCase));
}
