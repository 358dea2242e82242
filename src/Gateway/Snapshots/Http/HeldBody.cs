using Microsoft.AspNetCore.Http.Features;
using Twinwire.Dispatch;

namespace Twinwire.Snapshots;

/// <summary>
/// Holds a response body back, so that headers can still be set. One that outgrows the limit, or says that it will, streams
/// through.
/// </summary>
internal sealed class HeldBody(HttpContext context, Stream destination, int maxBytes, Action? beforeSpilling) : ForwardOnlyStream
{
    private MemoryStream? _held = new();

    private ReadOnlyMemory<byte> Held => _held is null ? default : _held.GetBuffer().AsMemory(0, (int)_held.Length);

    public override bool CanWrite => true;

    /// <summary>Runs the endpoint, and returns its unsent body, or null if that has streamed through.</summary>
    public static async Task<ReadOnlyMemory<byte>?> RunAsync(
        HttpContext context, RequestDelegate next, int maxBytes, Action? beforeSpilling = null)
    {
        var real = context.Features.GetRequiredFeature<IHttpResponseBodyFeature>();
        await using var body = new HeldBody(context, real.Stream, maxBytes, beforeSpilling);
        var holding = new StreamResponseBodyFeature(body);
        context.Features.Set<IHttpResponseBodyFeature>(holding);
        try
        {
            await next(context);
            await holding.CompleteAsync();
        }
        finally
        {
            context.Features.Set(real);
        }

        return body._held is null ? default(ReadOnlyMemory<byte>?) : body.Held;
    }

    public override void Write(byte[] buffer, int offset, int count)
    {
        if (!TryHold(buffer.AsSpan(offset, count), out var spilled))
        {
            destination.Write(spilled.Span);
            destination.Write(buffer, offset, count);
        }
    }

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (!TryHold(buffer.Span, out var spilled))
        {
            await destination.WriteAsync(spilled, cancellationToken);
            await destination.WriteAsync(buffer, cancellationToken);
        }
    }

    public override async Task FlushAsync(CancellationToken cancellationToken)
    {
        if (!TryHold([], out var spilled))
        {
            await destination.WriteAsync(spilled, cancellationToken);
            await destination.FlushAsync(cancellationToken);
        }
    }

    private bool TryHold(ReadOnlySpan<byte> bytes, out ReadOnlyMemory<byte> spilled)
    {
        spilled = Held;
        if (_held is not null
            && (_held.Length + bytes.Length > maxBytes || context.Response.ContentLength > maxBytes
                || PlainGet.IsPassedThrough(context)))
        {
            _held = null;
            beforeSpilling?.Invoke();
        }

        _held?.Write(bytes);
        return _held is not null;
    }
}
