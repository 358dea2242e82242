using Microsoft.AspNetCore.Http.Features;

namespace Twinwire.Dispatch;

/// <summary>A request's or response's body. Like Kestrel's, it blocks only where the application allows that.</summary>
internal abstract class BodyStream(IHttpBodyControlFeature control) : ForwardOnlyStream
{
    protected void RequireSynchronousIO()
    {
        if (!control.AllowSynchronousIO)
        {
            throw new InvalidOperationException(
                "A body may not be read or written synchronously. Call the async method, or set AllowSynchronousIO.");
        }
    }
}
