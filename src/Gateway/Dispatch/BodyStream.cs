using Microsoft.AspNetCore.Http.Features;

namespace Twinwire.Dispatch;

/// <summary>What the two body streams share. Like Kestrel's, they cannot seek, and block only where that is allowed.</summary>
internal abstract class BodyStream(IHttpBodyControlFeature control) : Stream
{
    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Flush()
    {
    }

    protected void RequireSynchronousIO()
    {
        if (!control.AllowSynchronousIO)
        {
            throw new InvalidOperationException(
                "A body may not be read or written synchronously. Call the async method, or set AllowSynchronousIO.");
        }
    }
}
