using System.Text;
using System.Text.Json;
using Twinwire.Protocol;

namespace Twinwire.Messaging;

/// <summary>The calls that the server has made to one client and is waiting on.</summary>
internal sealed class PendingClientCalls(Peer peer)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<MessageId, TaskCompletionSource<Message>> _waiting = [];
    private long _lastId;

    public async Task<T?> CallAsync<T>(ClientCall call, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var (id, answer) = Send(call.Message);
        try
        {
            return Read<T>(await answer.WaitAsync(call.Timeout, peer.Services.Time, cancellation));
        }
        catch (TimeoutException)
        {
            throw new ClientCallException(ClientCallFailure.Timeout, $"The client did not answer within {call.Timeout}.");
        }
        finally
        {
            if (Take(id) is not null)
            {
                peer.Link.Outbox.Send(new Message { Type = MessageType.Cancel, Id = id });
            }
        }
    }

    /// <summary>A reply that nobody waits for any more is dropped: it may just have crossed a timeout.</summary>
    public void Complete(Message reply) => Take(reply.Id)?.SetResult(reply);

    public void Reject(MessageId id, string? cause) =>
        Take(id)?.SetException(
            new ClientCallException(ClientCallFailure.InvalidReply, $"The client's reply was refused. {cause}"));

    public void FailAll()
    {
        lock (_lock)
        {
            foreach (var answer in _waiting.Values)
            {
                answer.SetException(Disconnected());
            }

            _waiting.Clear();
        }
    }

    private static ClientCallException Disconnected() => new(ClientCallFailure.Disconnected, "The client's socket has closed.");

    private (MessageId Id, Task<Message> Answer) Send(Message call)
    {
        var hasRoom = peer.Link.Outbox.Budget.MakeRoom();
        lock (_lock)
        {
            if (peer.Standing == PeerStanding.Gone)
            {
                throw Disconnected();
            }

            if (!hasRoom || _waiting.Count >= peer.Services.Options.MaxCallsPerConnection)
            {
                var limit = hasRoom ? nameof(GatewayOptions.MaxCallsPerConnection) : nameof(GatewayOptions.MaxBytesPerConnection);
                throw new ClientCallException(
                    ClientCallFailure.Busy, $"The call was not sent, because the client is at {limit}.");
            }

            // The caller's code must not go on on the socket's reader.
            var answer = new TaskCompletionSource<Message>(TaskCreationOptions.RunContinuationsAsynchronously);
            var id = new MessageId(++_lastId);
            _waiting.Add(id, answer);
            peer.Link.Outbox.Send(call with { Id = id });
            return (id, answer.Task);
        }
    }

    private TaskCompletionSource<Message>? Take(MessageId id)
    {
        lock (_lock)
        {
            return _waiting.Remove(id, out var answer) ? answer : null;
        }
    }

    private T? Read<T>(Message reply)
    {
        var body = reply.Body.Span;
        try
        {
            if (reply.Status is < 200 or >= 300)
            {
                JsonElement? problem = reply.Encoding == BodyEncoding.Json && !body.IsEmpty ? JsonElement.Parse(body) : null;
                throw new ClientCallException(
                    ClientCallFailure.Status, $"The client answered {reply.Status}.", reply.Status, problem);
            }

            // Text and bytes take the form that JSON gives them, so that one set of conversion rules applies.
            return body.IsEmpty ? default : JsonSerializer.Deserialize<T>(
                reply.Encoding switch
                {
                    BodyEncoding.Text => JsonSerializer.SerializeToUtf8Bytes(Encoding.UTF8.GetString(body)),
                    BodyEncoding.Base64 => JsonSerializer.SerializeToUtf8Bytes(reply.Body),
                    _ => body,
                },
                peer.Services.Json);
        }
        catch (JsonException exception)
        {
            throw new ClientCallException(
                ClientCallFailure.InvalidReply,
                $"The client's reply is no {typeof(T).Name}, at byte {exception.BytePositionInLine}.");
        }
    }
}
