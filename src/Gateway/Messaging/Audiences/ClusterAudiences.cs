using Twinwire.Backplane;
using Twinwire.Problems;
using Twinwire.Snapshots;

namespace Twinwire.Messaging;

/// <summary>Carries out an order here and on every other node that has members, and puts their results together.</summary>
internal sealed class ClusterAudiences : IBackplaneUser
{
    private const string SendKind = "send";
    private const string ListKind = "list";
    private const string CallKind = "call";
    private const string ChangeKind = "change";

    private readonly LocalAudiences _local;
    private readonly BackplaneLink _link;
    private readonly NodeQuestions _questions;
    private readonly IncompleteRooms _incomplete;
    private readonly TimeSpan _timeout;

    public ClusterAudiences(
        LocalAudiences local,
        BackplaneLink link,
        NodeQuestions questions,
        TopicIndex topics,
        IOptions<GatewayOptions> options,
        TimeProvider time)
    {
        (_local, _link, _questions, _timeout) = (local, link, questions, options.Value.BackplaneTimeout);
        _incomplete = new IncompleteRooms(topics, _timeout, time);
        link.On(SendKind, envelope => local.Send(envelope.Read<SendOrder>()));
        questions.Answer<Selection, ListedMember[]>(ListKind, (selection, _) => Task.FromResult(local.List(selection)));
        questions.Answer<CallOrder, ClientAnswer[]>(CallKind, local.CallAsync);
        questions.Answer<ChangeOrder, ChangeReport>(ChangeKind, (order, _) => local.ChangeAsync(order));
    }

    public Task SendAsync(SendOrder order)
    {
        _local.Send(order);
        return ChannelOf(order.To) is { } channel ? _link.PublishAsync([channel], SendKind, order) : Task.CompletedTask;
    }

    public async Task<AudienceMember[]> ListAsync(Selection selection)
    {
        var remote = await AskAsync<ListedMember[]>(selection, ListKind, selection);
        if (selection.Kind == SelectionKind.Room && remote.Any(members => members is null))
        {
            _ = _incomplete.RefreshLaterAsync(selection.Name!);
        }

        return
        [
            .. remote.Append(_local.List(selection)).SelectMany(members => members ?? [])
                .OrderBy(listed => listed.Number).ThenBy(listed => listed.Member.ConnectionId, StringComparer.Ordinal)
                .Select(listed => listed.Member),
        ];
    }

    /// <summary>Members are listed first, so that those of a node which dies during the call each get their error.</summary>
    public async Task<(AudienceMember Member, ClientAnswer Answer)[]> CallAsync(
        Selection selection, ClientCall call, CancellationToken cancellation)
    {
        var members = await ListAsync(selection);
        var byNode = members.Select(member => member.ConnectionId)
            .GroupBy(id => LocalNode.TryLocate(id, out var node, out _) ? node : "");
        var answers = (await Task.WhenAll(byNode.Select(CallNodeAsync))).SelectMany(pairs => pairs).ToDictionary();
        return [.. members.Select(member => (member, answers[member.ConnectionId]))];

        async Task<IEnumerable<(string, ClientAnswer)>> CallNodeAsync(IGrouping<string, string> ids)
        {
            var order = new CallOrder([.. ids], call);
            var answered = ids.Key == _link.Node
                ? await _local.CallAsync(order, cancellation)
                : await _questions.AskNodeAsync<ClientAnswer[]>(ids.Key, CallKind, order, call.Timeout + _timeout, cancellation);
            return ids.Zip(answered ?? ids.Select(_ => ClientAnswer.Disconnected));
        }
    }

    public async Task ChangeAsync(ChangeOrder order)
    {
        var here = _local.ChangeAsync(order);
        var reports = (await AskAsync<ChangeReport>(order.To, ChangeKind, order)).Append(await here);
        if (reports.Select(report => report?.Refusal).OfType<Problem>().FirstOrDefault() is { } refusal)
        {
            throw new ProblemException(refusal);
        }
    }

    private string? ChannelOf(Selection selection) => _link.IsUp ? selection.ChannelFrom(_link.Node) : null;

    private Task<TAnswer?[]> AskAsync<TAnswer>(Selection selection, string kind, object question)
        where TAnswer : class => ChannelOf(selection) is { } channel
        ? _questions.AskAsync<TAnswer>(channel, kind, question, _timeout)
        : Task.FromResult<TAnswer?[]>([]);
}
