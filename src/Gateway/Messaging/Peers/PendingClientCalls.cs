using Twinwire.Protocol;

namespace Twinwire.Messaging;

/// <summary>The calls that the server has made to one client and is waiting on.</summary>
internal sealed class PendingClientCalls(Peer peer)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<MessageId, TaskCompletionSource<ClientAnswer>> _waiting = [];
    private long _lastId;

    public async Task<ClientAnswer> CallAsync(ClientCall call, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var (id, answer) = Send(call);
        try
        {
            return await answer.WaitAsync(call.Timeout, peer.Services.Time, cancellation);
        }
        catch (TimeoutException)
        {
            return ClientAnswer.Failed(ClientCallFailure.Timeout, $"The client did not answer within {call.Timeout}.");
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
    public void Complete(Message reply) => Take(reply.Id)?.SetResult(ClientAnswer.Of(reply));

    public void Reject(MessageId id, string? cause) =>
        Take(id)?.SetResult(ClientAnswer.Failed(ClientCallFailure.InvalidReply, $"The client's reply was refused. {cause}"));

    public void FailAll()
    {
        lock (_lock)
        {
            foreach (var answer in _waiting.Values)
            {
                answer.SetResult(ClientAnswer.Disconnected);
            }

            _waiting.Clear();
        }
    }

    private (MessageId Id, Task<ClientAnswer> Answer) Send(ClientCall call)
    {
        var hasRoom = peer.Link.Outbox.Budget.MakeRoom();
        lock (_lock)
        {
            if (peer.Standing == PeerStanding.Gone)
            {
                return (default, Task.FromResult(ClientAnswer.Disconnected));
            }

            if (!hasRoom || _waiting.Count >= peer.Services.Options.MaxCallsPerConnection)
            {
                var limit = hasRoom ? nameof(GatewayOptions.MaxCallsPerConnection) : nameof(GatewayOptions.MaxBytesPerConnection);
                var cause = $"The call was not sent, because the client is at {limit}.";
                return (default, Task.FromResult(ClientAnswer.Failed(ClientCallFailure.Busy, cause)));
            }

            // The caller's code must not go on on the socket's reader.
            var answer = new TaskCompletionSource<ClientAnswer>(TaskCreationOptions.RunContinuationsAsynchronously);
            var id = new MessageId(++_lastId);
            _waiting.Add(id, answer);
            peer.Link.Outbox.Send(
                new Message { Type = MessageType.Call, Id = id, Method = call.Method, Path = call.Name, Body = call.Body });
            return (id, answer.Task);
        }
    }

    private TaskCompletionSource<ClientAnswer>? Take(MessageId id)
    {
        lock (_lock)
        {
            return _waiting.Remove(id, out var answer) ? answer : null;
        }
    }
}
