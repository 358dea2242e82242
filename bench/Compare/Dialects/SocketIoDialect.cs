namespace Compare;

/// <summary>Socket.IO 4 on a WebSocket from the start. A packet begins with its Engine.IO type and then its own.</summary>
internal sealed class SocketIoDialect() : SocketDialect("/socket.io/?EIO=4&transport=websocket")
{
    private static ReadOnlySpan<byte> PushStart => "42[\"push\","u8;

    public override void Call(Link link, string method, int seq) =>
        Send(link, Format(Scratch, $"42{seq}[\"{method}\",{new NoteJson(seq)}]"));

    public override T Decode<T>(ReadOnlySpan<byte> push) => FromJson<T>(push[PushStart.Length..^1]);

    protected override void Greet(Link link, Load load) => Send(link, "40"u8);

    protected override void Read(Link link, ReadOnlySpan<byte> message, Load load)
    {
        if (message.StartsWith(PushStart))
        {
            load.Pushed(link, message);
        }
        else if (message.StartsWith("40"u8))
        {
            load.Greeted(link);
        }
        else if (message.SequenceEqual("2"u8))
        {
            Send(link, "3"u8);
        }
        else if (!message.StartsWith("0{"u8))
        {
            var seq = NumberAfter("43"u8, message);
            Require(Format(Scratch, $"43{seq}[{new NoteJson(seq)}]"), message);
            load.Replied(link, seq);
        }
    }
}
