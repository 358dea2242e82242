using System.IO.Pipelines;
using Twinwire.Outgoing;

namespace Twinwire.Dispatch;

/// <summary>
/// Collects a response body. Its arrays never come from a pool: application code may keep a context too long, and must not
/// be able to write into memory that has been handed to another call.
/// </summary>
internal sealed class ResponseBuffer(
    InProcessResponse response, RequestLifetime lifetime, ResponseLimits limits, ByteBudget? budget) : PipeWriter
{
    private const int SmallestSize = 256;

    // Below this, a reply is not worth the accounting: the limit on calls bounds them all.
    private const int UnchargedBytes = 16 * 1024;

    private byte[] _array = [];
    private int _length;
    private int _flushed;
    private long _charged;
    private bool _waited;
    private bool _completed;

    /// <summary>Whether the body passed its limit. It is then thrown away, and the request aborted.</summary>
    public bool Overflowed { get; private set; }

    public ReadOnlyMemory<byte> Written => _array.AsMemory(0, _length);

    public override bool CanGetUnflushedBytes => true;

    public override long UnflushedBytes => _length - _flushed;

    public override Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public override Memory<byte> GetMemory(int sizeHint = 0)
    {
        ThrowIfCompleted();
        var needed = _length + Math.Max(sizeHint, 1);
        if (needed > _array.Length)
        {
            var doubled = (int)Math.Min(2L * _array.Length, limits.MaxBytes);
            Array.Resize(ref _array, Math.Max(needed, Math.Max(doubled, SmallestSize)));
        }

        return _array.AsMemory(_length);
    }

    public override void Advance(int bytes)
    {
        ThrowIfCompleted();
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)bytes, (uint)(_array.Length - _length), nameof(bytes));
        if (Keeps(bytes))
        {
            _length += bytes;
        }
    }

    public override ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default) =>
        WriteAsync(default, cancellationToken);

    public override async ValueTask<FlushResult> WriteAsync(
        ReadOnlyMemory<byte> source, CancellationToken cancellationToken = default)
    {
        // A loop that writes until its token stops it has no other way out.
        cancellationToken.ThrowIfCancellationRequested();
        await response.StartAsync(cancellationToken);
        if (budget is not null && !_completed && _length + source.Length - _charged > UnchargedBytes && Keeps(source.Length))
        {
            await ReserveAsync(budget, _length + source.Length - _charged, cancellationToken);
        }

        if (!source.IsEmpty && Keeps(source.Length) && !lifetime.IsAborted)
        {
            source.CopyTo(GetMemory(source.Length));
            _length += source.Length;
        }

        _flushed = _length;
        return new FlushResult(isCanceled: false, isCompleted: lifetime.IsAborted);
    }

    public void DiscardUnflushed() => _length = _flushed;

    public override void CancelPendingFlush()
    {
    }

    public override void Complete(Exception? exception = null)
    {
        if (exception is not null)
        {
            lifetime.Abort();
        }

        _completed = true;
        ReleaseBudget();
    }

    private async Task ReserveAsync(ByteBudget held, long bytes, CancellationToken cancellation)
    {
        _waited = true;
        using var either = cancellation.CanBeCanceled && cancellation != lifetime.Token
            ? CancellationTokenSource.CreateLinkedTokenSource(cancellation, lifetime.Token)
            : null;
        try
        {
            await held.WaitToGrowAsync(this, either?.Token ?? lifetime.Token);
            held.Charge(bytes);
            Interlocked.Add(ref _charged, bytes);
        }
        catch (OperationCanceledException)
        {
            // As in Kestrel, writing to an aborted request goes nowhere and is no error.
        }

        // A write that the handler did not await can get here after the request is over.
        if (Volatile.Read(ref _completed))
        {
            ReleaseBudget();
        }

        cancellation.ThrowIfCancellationRequested();
    }

    private void ReleaseBudget()
    {
        if (_waited)
        {
            budget!.FinishGrowing(this, Interlocked.Exchange(ref _charged, 0));
        }
    }

    private bool Keeps(int bytes)
    {
        // Nothing written in answer to HEAD is kept, so it cannot be too large either.
        if (response.IsHead)
        {
            return false;
        }

        var limit = response.StaysOnSocket ? limits.MaxBytes : limits.For(response.StatusCode);
        if (!Overflowed && (long)_length + bytes > limit)
        {
            Overflowed = true;
            _length = _flushed = 0;
            lifetime.Abort();
        }

        return !Overflowed;
    }

    private void ThrowIfCompleted()
    {
        if (_completed)
        {
            throw new InvalidOperationException("The response has completed, and can no longer be written to.");
        }
    }
}
