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
internal sealed class Call(CallTable table, Message message, RequestSpec spec, InProcessRequest request)
    : IThreadPoolWorkItem, ICallChannel
{
    // The message is not kept: it may have fields of any size that no call needs, and that the budget does not count.
    private readonly bool _isCatchUp = message.Type == MessageType.Sync;
    private readonly bool _awaitsSnapshots = message.Sync;
    private readonly bool _allowsFetch = message.Fetch != false;
    private bool _cancelled;
    private OwnWrites? _writes;
    private Task? _answering;
    private Message? _reply;

    public MessageId Id { get; } = message.Id;

    public long Size { get; } = ByteBudget.ItemOverhead + spec.Size;

    public StreamCredit? Credit { get; } = message.Credit is { } credit ? new StreamCredit(credit) : null;

    public ByteBudget Budget => table.Subscriptions.Outbox.Budget;

    /// <summary>A stream does not, because it would wait for credit for ever.</summary>
    public bool OutlivesSocket { get; } =
        message.Credit is null && IdempotencyDecorator.IsKeyedWrite(spec.Method, request.Headers);

    public bool IsCancelled => Volatile.Read(ref _cancelled);

    /// <summary>Whether the reply has gone ahead of the request's clean-up. The table's lock guards it.</summary>
    public bool IsAnswered { get; set; }

    private GatewayOptions Options => table.Services.Options;

    private bool MayFetch =>
        _allowsFetch && HttpMethods.IsGet(spec.Method) && table.Subscriptions.Accepts.HasFlag(Capabilities.Fetch);

    public void Cancel()
    {
        Volatile.Write(ref _cancelled, true);
        request.Lifetime.GiveUp();
    }

    public void Send(Message interim) => table.SendFor(this, interim);

    void IThreadPoolWorkItem.Execute() => _ = RunAsync();

    private async Task RunAsync()
    {
        try
        {
            await (_isCatchUp ? CatchUpAsync() : DispatchAsync());
        }
        finally
        {
            table.Finish(this, _reply);
        }
    }

    private async Task CatchUpAsync()
    {
        await table.Subscriptions.CatchUpAsync().WaitAsync(request.Lifetime.Token)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _reply = new Message { Type = MessageType.Reply, Id = Id, Status = StatusCodes.Status204NoContent };
    }

    private async Task DispatchAsync()
    {
        if (_awaitsSnapshots && TriggerPublisher.IsWrite(spec.Method) && table.Subscriptions.All.Length > 0)
        {
            OwnWrites.Current = _writes = new OwnWrites(table.Subscriptions);
        }

        var limits = new ResponseLimits(Options.MaxReplyBytes, MayFetch ? Options.MaxSocketLength : Options.MaxReplyBytes);
        request.Features.Append(typeof(ICallChannel), this);

        // The clean-up does not wait for the answer either: the scope may hold what the caller's snapshots need.
        await table.Services.RunAsync(request, limits, Budget, result => _answering = AnswerAsync(result));
        await _answering!;
    }

    private async Task AnswerAsync(DispatchResult result)
    {
        if (_writes is not null)
        {
            Budget.Charge(result.Body.Length);
            await _writes.WaitAsync(Options.SyncTimeout, request.Lifetime.Token);
            Budget.Release(result.Body.Length);
        }

        table.Answer(this, _reply = ToReply(result));
    }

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
