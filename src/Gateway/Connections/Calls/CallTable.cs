using Twinwire.Dispatch;
using Twinwire.Problems;
using Twinwire.Protocol;
using Twinwire.Snapshots;

namespace Twinwire.Connections;

/// <summary>A connection's calls in progress. A cancelled one keeps its place until its handler has really returned.</summary>
internal sealed class CallTable(CallServices services, SubscriptionSet subscriptions)
{
    // Also the lock, because each further object is paid for by every idle socket.
    private readonly Dictionary<MessageId, Call> _calls = [];
    private int _running;
    private int _cleaningUp;
    private TaskCompletionSource? _drained;

    public CallServices Services => services;

    public SubscriptionSet Subscriptions => subscriptions;

    public Problem? Start(Message message, RequestSpec spec)
    {
        var call = new Call(this, message, subscriptions.Origin, spec);
        lock (_calls)
        {
            if (_drained is not null)
            {
                return KnownProblems.Closing;
            }

            if (_running - _cleaningUp >= services.Options.MaxCallsPerConnection)
            {
                return KnownProblems.TooManyCalls(services.Options.MaxCallsPerConnection);
            }

            if (!_calls.TryAdd(message.Id, call))
            {
                return KnownProblems.DuplicateId;
            }

            _running++;
        }

        subscriptions.Outbox.Budget.Charge(call.Size);
        ThreadPool.UnsafeQueueUserWorkItem(call, preferLocal: false);
        return null;
    }

    public bool Contains(MessageId id)
    {
        lock (_calls)
        {
            return _calls.ContainsKey(id);
        }
    }

    public void AddCredit(MessageId id, int count)
    {
        lock (_calls)
        {
            _calls.GetValueOrDefault(id)?.Credit?.Add(count);
        }
    }

    /// <summary>Sends ahead of a call's reply, if the id is still that call's.</summary>
    public void SendFor(Call call, Message interim)
    {
        lock (_calls)
        {
            if (_calls.GetValueOrDefault(call.Id) == call)
            {
                subscriptions.Outbox.Send(interim);
            }
        }
    }

    public void Cancel(MessageId id)
    {
        lock (_calls)
        {
            if (_calls.Remove(id, out var call))
            {
                call.Cancel();
            }
        }
    }

    /// <summary>The socket is closing. A keyed write runs on, because its caller will be back for the reply.</summary>
    public void CancelUnkeyed()
    {
        lock (_calls)
        {
            foreach (var call in _calls.Values.Where(call => !call.OutlivesSocket))
            {
                call.Cancel();
            }

            if (_calls.Values.Where(call => call.OutlivesSocket).ToList() is { Count: > 0 } abandoned)
            {
                _ = CancelLaterAsync(abandoned);
            }

            _calls.Clear();
        }

        async Task CancelLaterAsync(List<Call> abandoned)
        {
            var drained = DrainAsync();
            await drained.WaitAsync(services.Options.AbandonedWriteTimeout, services.Time)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!drained.IsCompleted)
            {
                abandoned.ForEach(call => call.Cancel());
            }
        }
    }

    /// <summary>Refuses further calls, and completes when those in progress are over.</summary>
    public Task DrainAsync()
    {
        lock (_calls)
        {
            _drained ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            return _running == 0 ? Task.CompletedTask : _drained.Task;
        }
    }

    /// <summary>
    /// Replies ahead of the call's <c>OnCompleted</c> callbacks. Those must not pile up either, so once too many are running,
    /// the reply is left for <see cref="Finish"/>.
    /// </summary>
    public void Answer(Call call, Message reply)
    {
        // All in one step: a client that has seen the reply may reuse the id and the place at once.
        lock (_calls)
        {
            if (_cleaningUp < services.Options.MaxCallsPerConnection)
            {
                Send(call, reply);
                (call.IsAnswered, _cleaningUp) = (true, _cleaningUp + 1);
            }
        }
    }

    public void Finish(Call call, Message? reply)
    {
        lock (_calls)
        {
            if (call.IsAnswered)
            {
                _cleaningUp--;
            }
            else
            {
                Send(call, reply);
            }

            subscriptions.Outbox.Budget.Release(call.Size);
            if (--_running == 0)
            {
                _drained?.TrySetResult();
            }
        }
    }

    private void Send(Call call, Message? reply)
    {
        if (!call.IsCancelled && _calls.Remove(call.Id) && reply is not null)
        {
            subscriptions.Outbox.Send(reply);
        }
    }
}
