using Twinwire.Backplane;
using Twinwire.Routing;

namespace Twinwire.Idempotency;

/// <summary>
/// Decides, across nodes, whether a keyed write runs. The backplane's copy of a key lets any node replay it, but its absence
/// proves nothing: nodes run writes while they are cut off. Only the node that a first attempt was sent to can say that it
/// never came, so a re-send runs only with that node's word.
/// </summary>
internal sealed class WriteLedger : IBackplaneUser
{
    private const string ClaimKind = "claim";
    private const string FollowKind = "follow";

    // A runner puts its key in the backplane a moment before its own store has it.
    private const int FollowAttempts = 8;

    private readonly WriteStore _store;
    private readonly BackplaneLink _link;
    private readonly NodeQuestions _questions;
    private readonly GatewayOptions _options;
    private readonly TimeProvider _time;

    public WriteLedger(
        WriteStore store, BackplaneLink link, NodeQuestions questions, IOptions<GatewayOptions> options, TimeProvider time)
    {
        (_store, _link, _questions, _options, _time) = (store, link, questions, options.Value, time);
        questions.Answer<ClaimQuestion, Claim>(
            ClaimKind, (question, _) => Task.FromResult(store.Claim(question.Key, question.NotBefore, question.Runner)));
        questions.Answer<Guid, WriteRecord?>(FollowKind, WhenSettledHereAsync);

        // The backplane then never holds more than the nodes do together.
        if (link.IsEnabled)
        {
            store.Evicted += id => _ = link.TryAsync(session => session.RemoveAsync(NameOf(id)));
        }
    }

    /// <summary>After a granted claim, <see cref="Finish"/> must follow.</summary>
    public async Task<Claim> ClaimAsync(WriteKey key, ResendMark? mark)
    {
        if (_store.Find(key.Id) is { } known)
        {
            return new Claim(Granted: false, known);
        }

        if (mark is null)
        {
            return _link.IsUp && await ReserveSharedAsync(key) is { } reserved
                ? new Claim(Granted: false, reserved)
                : _store.Take(key, isResend: false);
        }

        if (await FindSharedAsync(key.Id) is { } shared)
        {
            return new Claim(Granted: false, shared);
        }

        var claim = await ClaimAtOriginAsync(key, mark);
        if (claim.Granted)
        {
            Share(key.Id, new WriteRecord(key.Fingerprint, _link.Node));
        }

        return claim;
    }

    public void Finish(WriteKey key, RecordedReply reply) => Share(key.Id, _store.Finish(key.Id, reply));

    /// <summary>Waits for a write that is running here or elsewhere. Null if its node was lost, and its end with it.</summary>
    public async Task<RecordedReply?> FollowAsync(Guid id, WriteRecord record, CancellationToken cancellation)
    {
        for (var attempt = 0; record.Reply is null && attempt < FollowAttempts; attempt++)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(attempt * 50), _time, cancellation);
            var settled = record.Node == _link.Node
                ? await WhenSettledHereAsync(id, cancellation)
                : await _questions.AskNodeAsync<WriteRecord>(record.Node, FollowKind, id, Timeout.InfiniteTimeSpan, cancellation);
            var next = settled ?? await FindSharedAsync(id);
            record = next?.Fingerprint == record.Fingerprint ? next : record;
        }

        return record.Reply;
    }

    private static string NameOf(Guid id) => $"write:{id:N}";

    private static WriteRecord? Decode(byte[]? stored) => stored is null ? null : Envelope.Decode<WriteRecord>(stored);

    private async Task<Claim> ClaimAtOriginAsync(WriteKey key, ResendMark mark)
    {
        if (mark.Node == _link.Node)
        {
            return _store.Claim(key, mark.NotBefore, _link.Node);
        }

        var question = new ClaimQuestion(key, mark.NotBefore, _link.Node);
        var claim = mark.Node is null
            ? null
            : await _questions.AskNodeAsync<Claim>(mark.Node, ClaimKind, question, _options.BackplaneTimeout);
        return claim is { Granted: true } ? _store.Take(key, isResend: true) : claim ?? new Claim(Granted: false, null);
    }

    private async Task<WriteRecord?> WhenSettledHereAsync(Guid id, CancellationToken cancellation) =>
        _store.WhenSettled(id) is { } settling ? await settling.WaitAsync(cancellation) : null;

    private async Task<WriteRecord?> FindSharedAsync(Guid id) =>
        Decode(await _link.TryAsync(session => session.GetAsync(NameOf(id))));

    private async Task<WriteRecord?> ReserveSharedAsync(WriteKey key) => Decode(await _link.TryAsync(session =>
        session.GetOrAddAsync(
            NameOf(key.Id), Envelope.Encode(new WriteRecord(key.Fingerprint, _link.Node)), _options.IdempotencyRetention)));

    private void Share(Guid id, WriteRecord record)
    {
        if (_link.IsUp && _store.Find(id)?.Reply == record.Reply)
        {
            var value = Envelope.Encode(record);
            _ = _link.TryAsync(session => session.PutAsync(NameOf(id), value, _options.IdempotencyRetention), value.Length);
        }
    }

    private sealed record ClaimQuestion(WriteKey Key, TimeSpan NotBefore, string Runner);
}
