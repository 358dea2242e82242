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
    private bool _cancelled;

    public MessageId Id => message.Id;

    public long Size { get; } = ByteBudget.ItemOverhead + spec.Size;

    public StreamCredit? Credit { get; } = message.Credit is { } credit ? new StreamCredit(credit) : null;

    public ByteBudget Budget => table.Subscriptions.Outbox.Budget;

    /// <summary>A stream does not, because it would wait for credit for ever.</summary>
    public bool OutlivesSocket { get; } =
        message.Credit is null && IdempotencyDecorator.IsKeyedWrite(spec.Method, request.Headers);

    public bool IsCancelled => Volatile.Read(ref _cancelled);

    private GatewayOptions Options => table.Services.Options;

    private bool MayFetch =>
        message.Fetch != false && HttpMethods.IsGet(spec.Method) && table.Subscriptions.Accepts.HasFlag(Capabilities.Fetch);

    public void Cancel()
    {
        Volatile.Write(ref _cancelled, true);
        request.Lifetime.Abort();
    }

    public void Send(Message interim) => table.SendFor(this, interim);

    void IThreadPoolWorkItem.Execute() => _ = RunAsync();

    private async Task RunAsync()
    {
        Message? reply = null;
        try
        {
            reply = message.Type == MessageType.Sync ? await CatchUpAsync() : await DispatchAsync();
        }
        finally
        {
            table.Finish(this, reply);
        }
    }

    private async ValueTask<Message> CatchUpAsync()
    {
        await table.Subscriptions.CatchUpAsync(request.Lifetime.Token);
        return new Message { Type = MessageType.Reply, Id = Id, Status = StatusCodes.Status204NoContent };
    }

    private async ValueTask<Message> DispatchAsync()
    {
        OwnWrites? writes = null;
        if (message.Sync && TriggerPublisher.IsWrite(spec.Method) && table.Subscriptions.All.Length > 0)
        {
            OwnWrites.Current = writes = new OwnWrites(table.Subscriptions);
        }

        var limits = new ResponseLimits(Options.MaxReplyBytes, MayFetch ? Options.MaxSocketLength : Options.MaxReplyBytes);
        request.Features.Append(typeof(ICallChannel), this);
        var result = await table.Services.RunAsync(request, limits, Budget);
        if (writes is not null)
        {
            Budget.Charge(result.Body.Length);
            await writes.WaitAsync(request.Lifetime.Token);
            Budget.Release(result.Body.Length);
        }

        return ToReply(result);
    }

    private Message ToReply(DispatchResult result)
    {
        var reply = result.ToReply(Id);
        if (MayFetch && result is { IsSuccess: true, StaysOnSocket: false }
            && (result.TooLarge || reply.Encoding == BodyEncoding.Base64))
        {
            return new Message { Type = MessageType.Reply, Id = Id, Status = result.Status, Fetch = true };
        }

        return result.TooLarge
            ? KnownProblems.ReplyTooLarge(result.Status, Options.MaxReplyBytes).ToMessage(MessageType.Reply, Id)
            : reply;
    }
}
