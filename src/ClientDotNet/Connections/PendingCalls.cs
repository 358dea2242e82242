using System.Collections.Concurrent;
using System.Text;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Sends calls on one connection and pairs them with their replies.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "The semaphore never makes a wait handle.")]
internal sealed class PendingCalls(SocketWriter writer, SocketLifetime lifetime)
{
    private readonly ConcurrentDictionary<MessageId, TaskCompletionSource<Message>> _waiting = new();

    // Calls past the server's limit wait their turn here, where the server would refuse them.
    private readonly SemaphoreSlim _slots = new(Math.Max(lifetime.Limits.MaxCalls, 1));

    /// <summary>Sends a message. One without an id counts as answered with 202 once it is written.</summary>
    /// <returns>
    /// The reply, or null if the connection ended before the message left, so that it is safe to send elsewhere.
    /// </returns>
    /// <exception cref="GatewayConnectionLostException">The connection ended after the message left.</exception>
    public async Task<Message?> SendAsync(Message message, CancellationToken cancellation)
    {
        var frame = new Frame(message)
        {
            Written = message.Id.HasValue ? null : new(TaskCreationOptions.RunContinuationsAsynchronously),
        };
        if (frame.Bytes.Length > lifetime.Limits.MaxMessageBytes)
        {
            return TooLarge(frame);
        }

        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, lifetime.Ending);
        try
        {
            if (frame.Written is null)
            {
                return await CallAsync(message.Id, frame, either.Token).ConfigureAwait(false);
            }

            await writer.EnqueueAsync(frame, either.Token).ConfigureAwait(false);
            await frame.Written.Task.WaitAsync(either.Token).ConfigureAwait(false);
            return new Message { Type = MessageType.Reply, Status = 202 };
        }
        catch (OperationCanceledException)
        {
            var left = !frame.TryClaim();
            if (left && message.Id.HasValue && lifetime.IsOpen)
            {
                writer.Post(new Message { Type = MessageType.Cancel, Id = message.Id });
            }

            cancellation.ThrowIfCancellationRequested();
            var cause = await lifetime.Ended.ConfigureAwait(false);
            return left
                ? throw new GatewayConnectionLostException($"The reply was cut off. {cause.Message}", cause, cause.CloseCode)
                : null;
        }
    }

    public void Complete(Message reply)
    {
        if (_waiting.TryGetValue(reply.Id, out var waiting))
        {
            waiting.TrySetResult(reply);
        }
    }

    private async Task<Message> CallAsync(MessageId id, Frame frame, CancellationToken cancellation)
    {
        await _slots.WaitAsync(cancellation).ConfigureAwait(false);
        var reply = _waiting[id] = new(TaskCreationOptions.RunContinuationsAsynchronously);
        try
        {
            await writer.EnqueueAsync(frame, cancellation).ConfigureAwait(false);
            return await reply.Task.WaitAsync(cancellation).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (reply.Task.IsCompleted)
        {
            // A server that is stopping closes right behind its last replies.
            return await reply.Task.ConfigureAwait(false);
        }
        finally
        {
            _waiting.TryRemove(id, out _);
            _slots.Release();
        }
    }

    // The server's own answer, given here: far enough past its limit it would close the socket under every other call.
    private Message TooLarge(Frame frame) => new()
    {
        Type = MessageType.Reply,
        Status = 413,
        RetryByHttp = true,
        Body = Encoding.UTF8.GetBytes(
            $$"""
            {"title":"Content Too Large","status":413,"code":"message_too_large","limit":"MaxMessageBytes",
            "detail":"The message has {{frame.Bytes.Length}} bytes, and the socket takes {{lifetime.Limits.MaxMessageBytes}}."}
            """),
    };
}
