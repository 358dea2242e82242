using Twinwire.Dispatch;
using Twinwire.Outgoing;
using Twinwire.Problems;
using Twinwire.Protocol;
using Twinwire.Snapshots;

namespace Twinwire.Connections;

/// <summary>One call that wants a reply. It is a work item of its own, so its handler starts clean and cannot block the reader.</summary>
internal sealed class Call(CallTable table, Message message, RequestSpec spec, InProcessRequest request) : IThreadPoolWorkItem
{
    private bool _cancelled;

    public MessageId Id => message.Id;

    public long Size { get; } = ByteBudget.ItemOverhead + spec.Size;

    public bool IsCancelled => Volatile.Read(ref _cancelled);

    private GatewayOptions Options => table.Services.Options;

    private bool MayFetch =>
        message.Fetch != false && HttpMethods.IsGet(spec.Method) && table.Subscriptions.Accepts.HasFlag(Capabilities.Fetch);

    public void Cancel()
    {
        Volatile.Write(ref _cancelled, true);
        request.Lifetime.Abort();
    }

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
        var budget = table.Subscriptions.Outbox.Budget;
        var result = await table.Services.Dispatcher.RunAsync(request, limits, budget);
        if (writes is not null)
        {
            budget.Charge(result.Body.Length);
            await writes.WaitAsync(request.Lifetime.Token);
            budget.Release(result.Body.Length);
        }

        return ToReply(result);
    }

    private Message ToReply(DispatchResult result)
    {
        var reply = result.ToReply(Id);
        if (MayFetch && result.IsSuccess && (result.TooLarge || reply.Encoding == BodyEncoding.Base64))
        {
            return new Message { Type = MessageType.Reply, Id = Id, Status = result.Status, Fetch = true };
        }

        return result.TooLarge ? KnownProblems.ReplyTooLarge(result.Status, Options.MaxReplyBytes).ToMessage(MessageType.Reply, Id) : reply;
    }
}
