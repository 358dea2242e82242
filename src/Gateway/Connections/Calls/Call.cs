using Twinwire.Dispatch;
using Twinwire.Idempotency;
using Twinwire.Messaging;
using Twinwire.Outgoing;
using Twinwire.Problems;
using Twinwire.Protocol;
using Twinwire.Snapshots;

namespace Twinwire.Connections;

/// <summary>
/// One call that wants a reply. It is a work item of its own, so its handler starts clean and cannot block the reader.
/// </summary>
internal sealed class Call(CallTable table, Message message, RequestOrigin origin, RequestSpec spec)
    : IThreadPoolWorkItem, ICallChannel
{
    // The message is not kept: it may have fields of any size that no call needs, and that the budget does not count.
    private readonly bool _isCatchUp = message.Type == MessageType.Sync;
    private readonly bool _awaitsSnapshots = message.Sync;
    private readonly bool _allowsFetch = message.Fetch != false;
    private readonly RequestLifetime _lifetime = table.Services.Dispatcher.CreateLifetime(spec);
    private bool _cancelled;
    private OwnWrites? _writes;
    private Task _answering = Task.CompletedTask;
    private Message? _reply;

    public MessageId Id { get; } = message.Id;

    public long Size { get; } = ByteBudget.ItemOverhead + spec.Size;

    public StreamCredit? Credit { get; } = message.Credit is { } credit ? new StreamCredit(credit) : null;

    public ByteBudget Budget => table.Subscriptions.Outbox.Budget;

    /// <summary>A stream does not, because it would wait for credit for ever.</summary>
    public bool OutlivesSocket { get; } = message.Credit is null && IdempotencyDecorator.IsKeyedWrite(spec);

    public bool IsCancelled => Volatile.Read(ref _cancelled);

    /// <summary>Whether the reply has gone ahead of the request's clean-up. The table's lock guards it.</summary>
    public bool IsAnswered { get; set; }

    private GatewayOptions Options => table.Services.Options;

    private bool MayFetch =>
        _allowsFetch && HttpMethods.IsGet(spec.Method) && table.Subscriptions.Accepts.HasFlag(Capabilities.Fetch);

    public void Cancel()
    {
        Volatile.Write(ref _cancelled, true);
        _lifetime.GiveUp();
    }

    public void Send(Message interim) => table.SendFor(this, interim);

    void IThreadPoolWorkItem.Execute() => _ = _isCatchUp ? CatchUpAsync() : DispatchAsync();

    private async Task CatchUpAsync()
    {
        try
        {
            await table.Subscriptions.CatchUpAsync().WaitAsync(_lifetime.Token)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _reply = new Message { Type = MessageType.Reply, Id = Id, Status = StatusCodes.Status204NoContent };
        }
        finally
        {
            table.Finish(this, _reply);
        }
    }

    private async Task DispatchAsync()
    {
        try
        {
            if (_awaitsSnapshots && !table.Subscriptions.IsEmpty && TriggerPublisher.IsWrite(spec.Method))
            {
                ITriggerWitness.Current = _writes = new OwnWrites(table.Subscriptions);
            }

            // Built only now, so that a call is small while it waits, and its request dies young.
            var request = table.Services.Dispatcher.Prepare(origin, spec, _lifetime);
            request.Features.Append(typeof(ICallChannel), this);
            var limits = new ResponseLimits(Options.MaxReplyBytes, MayFetch ? Options.MaxSocketLength : Options.MaxReplyBytes);

            // The clean-up does not wait for the answer either: the scope may hold what the caller's snapshots need.
            await table.Services.RunAsync(request, limits, Budget, OnResponded);
            await _answering;
        }
        finally
        {
            table.Finish(this, _reply);
        }
    }

    private void OnResponded(DispatchResult result)
    {
        if (result.Headers.SetCookie.Count > 0 && TriggerPublisher.IsWrite(spec.Method))
        {
            table.Services.ReportDroppedCookie(spec);
        }

        if (_writes is null)
        {
            Answer(result);
        }
        else
        {
            _answering = AnswerBehindAsync(_writes, result);
        }
    }

    private async Task AnswerBehindAsync(OwnWrites writes, DispatchResult result)
    {
        Budget.Charge(result.Body.Length);
        await writes.WaitAsync(Options.SyncTimeout, _lifetime.Token);
        Budget.Release(result.Body.Length);
        Answer(result);
    }

    private void Answer(DispatchResult result) => table.Answer(this, _reply = ToReply(result));

    private Message ToReply(DispatchResult result)
    {
        var reply = result.ToReply(Id);
        if (MayFetch && result is { IsSuccess: true, StaysOnSocket: false }
            && (result.TooLarge || reply.Encoding == BodyEncoding.Base64))
        {
            table.Services.Metrics.ReplySentToHttp();
            return new Message { Type = MessageType.Reply, Id = Id, Status = result.Status, Fetch = true };
        }

        if (result.TooLarge)
        {
            var problem = KnownProblems.ReplyTooLarge(result.Status, Options.MaxReplyBytes);
            table.Services.Metrics.Refused(problem.Code);
            return problem.ToMessage(MessageType.Reply, Id);
        }

        return reply;
    }
}
