using Twinwire.Protocol;

namespace Compare;

internal sealed class TwinwireDialect(string root = "/api", string below = "") : SocketDialect($"{root}?hello")
{
    private readonly List<Range> _batch = [];
    private readonly Dictionary<Link, string?> _etags = [];

    // The first watcher's list. The others must be sent the same operations, each against the tag that it holds.
    private ReadOnlyMemory<byte> _list;

    /// <summary>Whether each call has an idempotency key, as the writes of both clients do.</summary>
    public bool SendsKeys { get; init; }

    /// <summary>Whether each watcher asks for a list of its own.</summary>
    public bool Differs { get; init; }

    public override void Call(Link link, string method, int seq)
    {
        var headers = SendsKeys ? $$""","headers":{"idempotency-key":"{{Random.Shared.GetHexString(32)}}"}""" : "";
        var body = new NoteJson(seq);
        Send(link, Format(
            Scratch, $$"""{"id":{{seq}},"method":"POST","path":"{{below}}{{method}}"{{headers}},"body":{{body}}}"""));
    }

    public override void Watch(Link link, string name, Load load) =>
        Send(link, Format(Scratch, $$"""{"id":0,"method":"SNAPSHOT","path":"{{name}}?user={{(Differs ? link.Number : 0)}}"}"""));

    public override T Decode<T>(ReadOnlySpan<byte> push)
    {
        if (_list.IsEmpty)
        {
            return FromJson<T>(Parse(push).Body.Span);
        }

        _list = JsonPatch.TryApply(_list, push.ToArray(), out var patched) ? patched : throw Unexpected(push);
        return FromJson<T>(_list.Span);
    }

    protected override void Greet(Link link, Load load)
    {
        var token = SignsIn ? $",\"token\":\"{Tokens.For($"user{link.Number}")}\"" : "";
        Send(link, Format(Scratch, $$"""{"type":"hello"{{token}},"accept":["batch","patch","fetch"]}"""));
    }

    protected override void Read(Link link, ReadOnlySpan<byte> message, Load load)
    {
        _batch.Clear();
        MessageReader.Split(message, _batch);
        foreach (var range in _batch)
        {
            ReadOne(link, message[range], load);
        }
    }

    private static Message Parse(ReadOnlySpan<byte> message) =>
        MessageReader.TryRead(message, 64, out var parsed, out _) ? parsed : throw Unexpected(message);

    private void ReadOne(Link link, ReadOnlySpan<byte> message, Load load)
    {
        if (message.StartsWith("{\"id\":"u8))
        {
            var seq = NumberAfter("{\"id\":"u8, message);
            Require(Format(Scratch, $$"""{"id":{{seq}},"status":200,"body":{{new NoteJson(seq)}}}"""), message);
            load.Replied(link, seq);
        }
        else if (message.StartsWith("{\"type\":\"welcome\""u8))
        {
            load.Greeted(link);
        }
        else if (message.StartsWith("{\"type\":\"event\""u8))
        {
            load.Pushed(link, message);
        }
        else
        {
            ReadSnapshot(link, message, load);
        }
    }

    private void ReadSnapshot(Link link, ReadOnlySpan<byte> message, Load load)
    {
        var snapshot = Parse(message);
        _etags[link] = snapshot is { Type: MessageType.Snapshot, Status: 200 } && snapshot.Base == _etags.GetValueOrDefault(link)
            ? snapshot.ETag
            : throw Unexpected(message);
        if (snapshot.Base is null)
        {
            _list = link.Number == 0 ? snapshot.Body : _list;
            load.Watching();
        }
        else
        {
            load.Pushed(link, snapshot.Patch.Span);
        }
    }
}
