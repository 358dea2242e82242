using System.IO.Pipelines;
using Microsoft.AspNetCore.Http.Features;

namespace Twinwire.Dispatch;

/// <summary>An in-process response's body, for code that wants a stream.</summary>
internal sealed class ResponseStream(PipeWriter writer, IHttpBodyControlFeature control) : BodyStream(control)
{
    public override bool CanWrite => true;

    public override void Write(byte[] buffer, int offset, int count)
    {
        RequireSynchronousIO();
        WriteAsync(buffer, offset, count).GetAwaiter().GetResult();
    }

    public override void Flush() => Write([], 0, 0);

    public override Task FlushAsync(CancellationToken cancellationToken) => WriteAsync([], 0, 0, cancellationToken);

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        await writer.WriteAsync(buffer, cancellationToken);

    public override IAsyncResult BeginWrite(byte[] buffer, int offset, int count, AsyncCallback? callback, object? state) =>
        TaskToAsyncResult.Begin(WriteAsync(buffer, offset, count), callback, state);

    public override void EndWrite(IAsyncResult asyncResult) => TaskToAsyncResult.End(asyncResult);
}
