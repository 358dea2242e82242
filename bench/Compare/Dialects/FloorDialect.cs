namespace Compare;

internal sealed class FloorDialect() : SocketDialect("/socket")
{
    public override void Call(Link link, string method, int seq) =>
        Send(link, Format(Scratch, $"{(method == "announce" ? "!" : "")}{new NoteJson(seq)}"));

    public override T Decode<T>(ReadOnlySpan<byte> push) => FromJson<T>(push[1..]);

    // An answer shows that the server has the socket in its list.
    protected override void Greet(Link link, Load load) => Send(link, "hello"u8);

    protected override void Read(Link link, ReadOnlySpan<byte> message, Load load)
    {
        if (message[0] == '!')
        {
            load.Pushed(link, message);
        }
        else if (message.SequenceEqual("hello"u8))
        {
            load.Greeted(link);
        }
        else
        {
            var seq = NumberAfter("\"seq\":"u8, message);
            Require(Format(Scratch, $"{new NoteJson(seq)}"), message);
            load.Replied(link, seq);
        }
    }
}
