using Twinwire.Protocol;

namespace Compare;

internal sealed class TwinwireDialect(string root = "/api", string below = "") : SocketDialect($"{root}?hello")
{
    private readonly List<Range> _batch = [];
    private (string? ETag, ReadOnlyMemory<byte> Body) _held;

    /// <summary>Whether each call has an idempotency key, as the writes of both clients do.</summary>
    public bool SendsKeys { get; init; }

    public override void Call(Link link, string method, int seq)
    {
        var headers = SendsKeys ? $$""","headers":{"idempotency-key":"{{Random.Shared.GetHexString(32)}}"}""" : "";
        var body = new NoteJson(seq);
        Send(link, Format(
            Scratch, $$"""{"id":{{seq}},"method":"POST","path":"{{below}}{{method}}"{{headers}},"body":{{body}}}"""));
    }

    public override void Watch(Link link, string name, Load load) =>
        Send(link, Format(Scratch, $$"""{"id":0,"method":"SNAPSHOT","path":"{{name}}"}"""));

    public override T Decode<T>(ReadOnlySpan<byte> push)
    {
        var message = Parse(push);
        if (message.Type == MessageType.Event)
        {
            return FromJson<T>(message.Body.Span);
        }

        _held = message.Base == _held.ETag && JsonPatch.TryApply(_held.Body, message.Patch, out var patched)
            ? (message.ETag, patched)
            : throw Unexpected(push);
        return FromJson<T>(_held.Body.Span);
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
        else if (message.StartsWith("{\"type\":\"event\""u8) || message.IndexOf("\"patch\":"u8) >= 0)
        {
            load.Pushed(link, message);
        }
        else
        {
            var first = Parse(message);
            _held = first is { Type: MessageType.Snapshot, Status: 200 } ? (first.ETag, first.Body) : throw Unexpected(message);
            load.Watching();
        }
    }
}
