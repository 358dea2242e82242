using System.Buffers;
using System.IO.Pipelines;
using Microsoft.AspNetCore.Http.Features;

namespace Twinwire.Dispatch;

/// <summary>An in-process request's body. As in Kestrel, an endpoint may change its size limit until reading starts.</summary>
internal sealed class RequestBody(ReadOnlyMemory<byte> bytes, long? maxSize, IHttpBodyControlFeature control)
    : IHttpRequestBodyDetectionFeature, IHttpMaxRequestBodySizeFeature, IRequestBodyPipeFeature
{
    private PipeReader? _source;
    private Stream? _own;
    private Stream? _replacement;
    private PipeReader? _replacementReader;

    public bool CanHaveBody => !bytes.IsEmpty;

    public bool IsReadOnly => _source is not null;

    public long? MaxRequestBodySize { get; set; } = maxSize;

    /// <summary>Middleware may replace the stream, and <see cref="Reader"/> then reads from the replacement.</summary>
    public Stream Stream
    {
        get => _replacement ?? (_own ??= new RequestStream(this, control));
        set => (_replacement, _replacementReader) = (value == _own ? null : value, null);
    }

    public PipeReader Reader => _replacement is null
        ? Source
        : _replacementReader ??= PipeReader.Create(_replacement, new StreamPipeReaderOptions(leaveOpen: true));

    private PipeReader Source => _source ??= bytes.Length > MaxRequestBodySize
        ? throw new BadHttpRequestException(
            $"Request body too large. The max request body size is {MaxRequestBodySize} bytes.",
            StatusCodes.Status413PayloadTooLarge)
        : PipeReader.Create(new ReadOnlySequence<byte>(bytes));

    /// <summary>Touches the source only when read, so that merely taking the stream does not fix the size limit.</summary>
    private sealed class RequestStream(RequestBody body, IHttpBodyControlFeature control) : BodyStream(control)
    {
        public override bool CanRead => true;

        public override int Read(byte[] buffer, int offset, int count)
        {
            RequireSynchronousIO();
            return Take(buffer.AsSpan(offset, count));
        }

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            new(Take(buffer.Span));

        public override IAsyncResult BeginRead(byte[] buffer, int offset, int count, AsyncCallback? callback, object? state) =>
            TaskToAsyncResult.Begin(ReadAsync(buffer, offset, count), callback, state);

        public override int EndRead(IAsyncResult asyncResult) => TaskToAsyncResult.End<int>(asyncResult);

        private int Take(Span<byte> buffer)
        {
            if (!body.Source.TryRead(out var result))
            {
                return 0;
            }

            var taken = result.Buffer.Slice(0, Math.Min(buffer.Length, result.Buffer.Length));
            taken.CopyTo(buffer);
            body.Source.AdvanceTo(taken.End);
            return (int)taken.Length;
        }
    }
}
