using System.Buffers;
using System.Buffers.Text;
using MessagePack;
using MessagePack.Resolvers;

namespace Compare;

/// <summary>SignalR's binary protocol. Each message is an array, behind its length in groups of seven bits.</summary>
internal sealed class SignalRMessagePackDialect() : SocketDialect("/hub")
{
    private const byte Invocation = 1;
    private const byte Completion = 3;
    private const byte KeepAlive = 6;
    private const byte HasResult = 3;

    // An array of six, the type, no headers, no id, the target and an array of one argument. An empty array ends it.
    private static ReadOnlySpan<byte> PushStart =>
        [0x96, Invocation, 0x80, 0xC0, 0xA4, (byte)'p', (byte)'u', (byte)'s', (byte)'h', 0x91];

    private readonly ArrayBufferWriter<byte> _packed = new();

    public override void Call(Link link, string method, int seq)
    {
        var writer = Begin(Invocation, seq);
        writer.Write(method);
        writer.WriteArrayHeader(1);
        var message = EndWithNote(ref writer, seq);
        Scratch[0] = checked((byte)(sbyte)message.Length);
        message.CopyTo(Scratch.AsSpan(1));
        Send(link, Scratch.AsSpan(0, message.Length + 1), Binary);
    }

    public override T Decode<T>(ReadOnlySpan<byte> push) =>
        MessagePackSerializer.Deserialize<T>(push[PushStart.Length..^1].ToArray(), ContractlessStandardResolver.Options);

    protected override void Greet(Link link, Load load) => Send(link, "{\"protocol\":\"messagepack\",\"version\":1}\x1e"u8);

    protected override void Read(Link link, ReadOnlySpan<byte> message, Load load)
    {
        if (message.StartsWith("{}\x1e"u8))
        {
            load.Greeted(link);
            message = message[3..];
        }

        while (!message.IsEmpty)
        {
            var (length, used) = (0, 0);
            do
            {
                length |= (message[used] & 0x7F) << (7 * used);
            }
            while (message[used++] >= 0x80);

            ReadOne(link, message.Slice(used, length), load);
            message = message[(used + length)..];
        }
    }

    private static ReadOnlySpan<byte> Digits(int seq, Span<byte> space) =>
        space[..(Utf8Formatter.TryFormat(seq, space, out var length) ? length : 0)];

    private void ReadOne(Link link, ReadOnlySpan<byte> message, Load load)
    {
        if (message.StartsWith(PushStart))
        {
            load.Pushed(link, message);
        }
        else if (message is not [_, KeepAlive])
        {
            var seq = Utf8Parser.TryParse(message[4..], out int id, out _) ? id : throw Unexpected(message);
            var writer = Begin(Completion, seq);
            writer.Write(HasResult);
            Require(EndWithNote(ref writer, seq), message);
            load.Replied(link, seq);
        }
    }

    private MessagePackWriter Begin(byte type, int seq)
    {
        _packed.ResetWrittenCount();
        var writer = new MessagePackWriter(_packed);
        writer.WriteArrayHeader(5);
        writer.Write(type);
        writer.WriteMapHeader(0);
        writer.WriteString(Digits(seq, Scratch));
        return writer;
    }

    private ReadOnlySpan<byte> EndWithNote(ref MessagePackWriter writer, int seq)
    {
        writer.WriteMapHeader(2);
        writer.Write(nameof(Note.Seq));
        writer.Write(seq);
        writer.Write(nameof(Note.Text));
        writer.Write(Note.UsualText);
        writer.Flush();
        return _packed.WrittenSpan;
    }
}
