using System.Collections.Concurrent;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Sends calls on one connection and pairs them with their replies.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "The semaphore never makes a wait handle.")]
internal sealed class PendingCalls(SocketWriter writer, SocketLifetime lifetime)
{
    private readonly ConcurrentDictionary<MessageId, (TaskCompletionSource<Message> Reply, Interims? Interims)> _waiting = new();

    // Calls past the server's limit wait their turn here, where the server would refuse them.
    private readonly SemaphoreSlim _slots = new(Math.Max(lifetime.Limits.MaxCalls, 1));

    /// <summary>Sends a message. One without an id counts as answered with 202 once it is written.</summary>
    /// <returns>
    /// The reply, or null if the connection ended before the message left, so that it is safe to send elsewhere.
    /// </returns>
    /// <exception cref="GatewayConnectionLostException">The connection ended after the message left.</exception>
    public async Task<Message?> SendAsync(Message message, Interims? interims, CancellationToken cancellation)
    {
        var frame = new Frame(message)
        {
            Written = message.Id.HasValue ? null : new(TaskCreationOptions.RunContinuationsAsynchronously),
        };
        if (frame.Bytes.Length > lifetime.Limits.MaxMessageBytes)
        {
            // The server's own answer, given here: far enough past its limit it would close the socket under every other call.
            return Problems.TooLarge(message.Id, frame.Bytes.Length, lifetime.Limits.MaxMessageBytes) with { RetryByHttp = true };
        }

        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, lifetime.Ending);
        try
        {
            if (frame.Written is null)
            {
                return await CallAsync(message.Id, frame, interims, either.Token).ConfigureAwait(false);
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
            var text = $"The reply was cut off. {cause.Message}";
            return left ? throw new GatewayConnectionLostException(text, cause, cause.CloseCode, cause.CloseReason) : null;
        }
    }

    public void Receive(Message message)
    {
        var (reply, interims) = _waiting.GetValueOrDefault(message.Id);
        if (message.Type == MessageType.Reply)
        {
            reply?.TrySetResult(message);
        }
        else
        {
            interims?.Add(message);
        }
    }

    private async Task<Message> CallAsync(MessageId id, Frame frame, Interims? interims, CancellationToken cancellation)
    {
        await _slots.WaitAsync(cancellation).ConfigureAwait(false);
        var reply = new TaskCompletionSource<Message>(TaskCreationOptions.RunContinuationsAsynchronously);
        _waiting[id] = (reply, interims);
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
}
