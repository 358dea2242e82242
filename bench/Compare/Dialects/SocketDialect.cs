using System.Buffers;
using System.Buffers.Binary;
using System.Text.Json;

namespace Compare;

/// <summary>The WebSocket handshake and framing. Each call is a frame of its own.</summary>
internal abstract class SocketDialect(string path) : Dialect
{
    protected const byte Text = 0x81;
    protected const byte Binary = 0x82;

    private const byte Ping = 0x89;
    private const byte Pong = 0x8A;
    private const byte Masked = 0x80;

    // No byte of it is zero, so that no server can skip unmasking.
    private static ReadOnlySpan<byte> Mask => [0x37, 0xFA, 0x21, 0x3D];

    /// <summary>Whether each connection signs in, as a user of its own.</summary>
    public bool SignsIn { get; init; }

    public override void Open(Link link, Load load)
    {
        var output = link.Output;
        output.Write(Format(Scratch, $"GET {path} HTTP/1.1\r\nHost: {link.Server}\r\nOrigin: http://{link.Server}\r\n"));
        output.Write(Format(Scratch, $"{BrowserHeaders}{OwnHeaders(link)}Connection: Upgrade\r\nUpgrade: websocket\r\n"));
        output.Write("Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAECAwQFBgcICQoLDA0ODw==\r\n\r\n"u8);
    }

    /// <summary>Asks for the list. A peer sends it to everybody unasked, which is its cheapest way.</summary>
    public virtual void Watch(Link link, string name, Load load) => load.Watching();

    /// <summary>Reads the value out of what was given to <see cref="Load.Pushed"/>.</summary>
    public abstract T Decode<T>(ReadOnlySpan<byte> push);

    public override int Consume(Link link, ReadOnlySpan<byte> received, Load load)
    {
        if (!link.IsUpgraded)
        {
            return FinishUpgrade(link, received, load);
        }

        var (header, length) = received switch
        {
            [_, < 126 and var small, ..] => (2, small),
            [_, 126, _, _, ..] => (4, BinaryPrimitives.ReadUInt16BigEndian(received[2..])),
            [_, 127, ..] => throw new InvalidDataException("No frame here should exceed 64 KiB."),
            _ => (4, 0),
        };
        if (received.Length < header + length)
        {
            return 0;
        }

        var payload = received.Slice(header, length);
        switch (received[0])
        {
            case Text or Binary:
                Read(link, payload, load);
                break;
            case Ping:
                Send(link, payload, Pong);
                break;
            case not Pong:
                ReadFragment(link, received[0], payload, load);
                break;
        }

        return header + length;
    }

    protected static T FromJson<T>(ReadOnlySpan<byte> json) => JsonSerializer.Deserialize<T>(json, JsonSerializerOptions.Web)!;

    protected static void Send(Link link, ReadOnlySpan<byte> payload, byte kind = Text)
    {
        ReadOnlySpan<byte> header = payload.Length < 126
            ? [kind, (byte)(Masked | payload.Length)]
            : [kind, Masked | 126, (byte)(payload.Length >> 8), (byte)payload.Length];
        link.Output.Write(header);
        link.Output.Write(Mask);
        var masked = link.Output.GetSpan(payload.Length);
        for (var i = 0; i < payload.Length; i++)
        {
            masked[i] = (byte)(payload[i] ^ Mask[i & 3]);
        }

        link.Output.Advance(payload.Length);
    }

    protected virtual string OwnHeaders(Link link) => "";

    protected abstract void Greet(Link link, Load load);

    protected abstract void Read(Link link, ReadOnlySpan<byte> message, Load load);

    private int FinishUpgrade(Link link, ReadOnlySpan<byte> received, Load load)
    {
        if (received.IndexOf("\r\n\r\n"u8) is not (>= 0 and var end))
        {
            return 0;
        }

        link.IsUpgraded = received.StartsWith("HTTP/1.1 101"u8) ? true : throw Unexpected(received);
        Greet(link, load);
        return end + 4;
    }

    private void ReadFragment(Link link, byte kind, ReadOnlySpan<byte> payload, Load load)
    {
        const byte Last = 0x80;
        var fragments = kind is <= 2 or Last ? link.Fragments : throw Unexpected(payload);
        fragments.Write(payload);
        if (kind == Last)
        {
            Read(link, fragments.WrittenSpan, load);
            fragments.ResetWrittenCount();
        }
    }
}
