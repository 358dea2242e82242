using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;

namespace Compare;

/// <summary>What one product's own client puts on the wire. Every reply is checked, byte for byte.</summary>
internal abstract class Dialect
{
    /// <summary>As a browser sends them, because a server may pay for each.</summary>
    protected const string BrowserHeaders =
        "User-Agent: Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36\r\n"
        + "Accept-Language: en-US,en;q=0.9\r\nAccept-Encoding: gzip, deflate, br, zstd\r\n";

    protected byte[] Scratch { get; } = new byte[1024];

    public abstract void Open(Link link, Load load);

    /// <summary>Sends <see cref="Note.For"/> to a method that answers with the same.</summary>
    public abstract void Call(Link link, string method, int seq);

    /// <summary>Deals with the first message if all of it is there, and returns its length or else 0.</summary>
    public abstract int Consume(Link link, ReadOnlySpan<byte> received, Load load);

    protected static int NumberAfter(ReadOnlySpan<byte> marker, ReadOnlySpan<byte> message) =>
        message.IndexOf(marker) is >= 0 and var at
        && Utf8Parser.TryParse(message[(at + marker.Length)..], out int number, out _)
            ? number
            : throw Unexpected(message);

    protected static void Require(ReadOnlySpan<byte> expected, ReadOnlySpan<byte> message)
    {
        if (!message.SequenceEqual(expected))
        {
            throw Unexpected(message);
        }
    }

    protected static InvalidDataException Unexpected(ReadOnlySpan<byte> message) =>
        new($"The server sent something unexpected: {Encoding.UTF8.GetString(message[..Math.Min(message.Length, 500)])}");

    /// <summary>Formats without allocating.</summary>
    protected static ReadOnlySpan<byte> Format(
        Span<byte> space, [InterpolatedStringHandlerArgument(nameof(space))] ref Utf8.TryWriteInterpolatedStringHandler text) =>
        Utf8.TryWrite(space, ref text, out var length) ? space[..length] : throw new InternalBufferOverflowException();
}
