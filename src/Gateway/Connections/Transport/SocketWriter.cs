using System.Net.WebSockets;
using System.Text;
using System.Text.Unicode;
using Twinwire.Formats;
using Twinwire.Outgoing;

namespace Twinwire.Connections;

/// <summary>
/// A connection's only writer. It runs only while the outbox has work, and sends all that is pending in one write.
/// </summary>
internal sealed class SocketWriter : IThreadPoolWorkItem
{
    // A message beyond this goes in fragments, so that progress on a slow link shows and pings get through.
    private const int WriteBytes = 32 * 1024;
    private const int MaxReasonBytes = 123;

    private readonly Link _link;
    private readonly FrameBuffer _frames;
    private readonly TaskCompletionSource _finished = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private (WebSocketCloseStatus Code, string Reason) _goodbye = (WebSocketCloseStatus.InternalServerError, "");

    public SocketWriter(Link link, WireFormat format, ByteBudget budget)
    {
        (_link, _frames) = (link, new FrameBuffer(format));
        Outbox = new Outbox(budget, this);
    }

    public Outbox Outbox { get; }

    public bool MayBatch { get; set; }

    public long Messages { get; private set; }

    public long Bytes { get; private set; }

    /// <summary>Completes when nothing more will be written. It faults only for a defect, not for a lost link.</summary>
    public Task Finished => _finished.Task;

    /// <summary>Sets the close frame, which is sent once the outbox has been completed and drained.</summary>
    public void SetGoodbye(int code, string reason)
    {
        Span<byte> fitting = stackalloc byte[MaxReasonBytes];
        Utf8.FromUtf16(reason, fitting, out _, out var length);
        _goodbye = ((WebSocketCloseStatus)code, Encoding.UTF8.GetString(fitting[..length]));
    }

    void IThreadPoolWorkItem.Execute() => _ = DrainAsync();

    private async Task DrainAsync()
    {
        try
        {
            bool completed;
            do
            {
                while (_frames.Length < WriteBytes && Outbox.TryTake(_frames))
                {
                }

                await SendFramesAsync();
                _frames.Clear();
            }
            while (!Outbox.TryRest(out completed));

            if (completed)
            {
                await _link.Socket.CloseOutputAsync(_goodbye.Code, _goodbye.Reason, CancellationToken.None);
                _finished.SetResult();
            }
        }
        catch (Exception exception)
        {
            Outbox.Discard();
            _link.Abort();
            _ = SocketFaults.IsLinkLoss(exception) ? _finished.TrySetResult() : _finished.TrySetException(exception);
        }
    }

    private async ValueTask SendFramesAsync()
    {
        // Each frame has one byte before it in the buffer.
        (Messages, Bytes) = (Messages + _frames.Count, Bytes + _frames.Length - _frames.Count);
        if (MayBatch && _frames.Count > 1)
        {
            await SendAsync(_frames.CloseBatch(), moreFollows: false);
            return;
        }

        for (var i = 0; i < _frames.Count; i++)
        {
            await SendAsync(_frames[i], moreFollows: i < _frames.Count - 1);
        }
    }

    private async ValueTask SendAsync(ReadOnlyMemory<byte> message, bool moreFollows)
    {
        _link.Stream?.MoreFollows = moreFollows;
        while (!message.IsEmpty)
        {
            var fragment = message[..Math.Min(message.Length, WriteBytes)];
            message = message[fragment.Length..];
            await _link.Socket.SendAsync(
                fragment, WebSocketMessageType.Text, endOfMessage: message.IsEmpty, CancellationToken.None);
        }
    }
}
