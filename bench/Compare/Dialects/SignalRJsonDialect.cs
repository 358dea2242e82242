namespace Compare;

/// <summary>SignalR's JSON protocol, with negotiation skipped.</summary>
internal sealed class SignalRJsonDialect() : SocketDialect("/hub")
{
    private const char End = '\x1e';

    private static ReadOnlySpan<byte> PushStart => """{"type":1,"target":"push","arguments":["""u8;

    public override void Call(Link link, string method, int seq) => Send(link, Format(
        Scratch, $$"""{"type":1,"invocationId":"{{seq}}","target":"{{method}}","arguments":[{{new NoteJson(seq)}}]}{{End}}"""));

    public override T Decode<T>(ReadOnlySpan<byte> push) => FromJson<T>(push[PushStart.Length..^2]);

    protected override string OwnHeaders(Link link) =>
        SignsIn ? $"Authorization: Bearer {Tokens.For($"user{link.Number}")}\r\n" : "";

    protected override void Greet(Link link, Load load) =>
        Send(link, Format(Scratch, $$"""{"protocol":"json","version":1}{{End}}"""));

    protected override void Read(Link link, ReadOnlySpan<byte> message, Load load)
    {
        foreach (var range in message[..^1].Split((byte)End))
        {
            var one = message[range];
            if (one.StartsWith(PushStart))
            {
                load.Pushed(link, one);
            }
            else if (one.SequenceEqual("{}"u8))
            {
                load.Greeted(link);
            }
            else if (!one.SequenceEqual("""{"type":6}"""u8))
            {
                var seq = NumberAfter("\"invocationId\":\""u8, one);
                Require(Format(Scratch, $$"""{"type":3,"invocationId":"{{seq}}","result":{{new NoteJson(seq)}}}"""), one);
                load.Replied(link, seq);
            }
        }
    }
}
