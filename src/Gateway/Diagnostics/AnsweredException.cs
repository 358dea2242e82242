using Microsoft.AspNetCore.Diagnostics;

namespace Twinwire.Diagnostics;

/// <summary>The feature of a request whose unhandled exception has been answered before it could leave the pipeline.</summary>
internal sealed record AnsweredException(Exception Exception)
{
    /// <summary>In Development the exception page catches first, and leaves no trace of what it caught.</summary>
    public sealed class DeveloperPageFilter : IDeveloperPageExceptionFilter
    {
        public Task HandleExceptionAsync(ErrorContext errorContext, Func<ErrorContext, Task> next)
        {
            errorContext.HttpContext.Features.Set(new AnsweredException(errorContext.Exception));
            return next(errorContext);
        }
    }
}
