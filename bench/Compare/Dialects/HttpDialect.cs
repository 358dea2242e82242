using System.Buffers;

namespace Compare;

/// <summary>HTTP/1.1 with keep-alive. The note comes with its length, or as one chunk.</summary>
internal sealed class HttpDialect : Dialect
{
    public override void Open(Link link, Load load) => load.Greeted(link);

    public override void Call(Link link, string method, int seq)
    {
        var body = Format(stackalloc byte[128], $"{new NoteJson(seq)}");
        link.Output.Write(Format(Scratch, $"POST /api/{method} HTTP/1.1\r\nHost: {link.Server}\r\n{BrowserHeaders}"));
        link.Output.Write(Format(Scratch, $"Content-Type: application/json\r\nContent-Length: {body.Length}\r\n\r\n"));
        link.Output.Write(body);
    }

    public override int Consume(Link link, ReadOnlySpan<byte> received, Load load)
    {
        if (received.Length >= 12 && !received.StartsWith("HTTP/1.1 200"u8))
        {
            throw Unexpected(received);
        }

        var ending = received.IndexOf("Content-Length:"u8) >= 0 ? "\"}"u8 : "\"}\r\n0\r\n\r\n"u8;
        if (!received.EndsWith(ending))
        {
            return 0;
        }

        var seq = NumberAfter("\"seq\":"u8, received);
        Require(Format(Scratch, $"{new NoteJson(seq)}"), received[received.IndexOf("{\"seq\""u8)..^(ending.Length - 2)]);
        load.Replied(link, seq);
        return received.Length;
    }
}
