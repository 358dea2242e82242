using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Twinwire.Connections;

/// <summary>
/// Follows the frame headers in what a client sends, to see the answers to our pings; the WebSocket swallows them. Ours carry
/// one byte, which tells their pongs from the empty ones that some clients send unasked.
/// </summary>
internal struct PongWatch
{
    private const byte FinalPong = 0x8A;
    private const int MaskBytes = 4;

    private HeaderBytes _header;
    private int _headerLength;
    private ulong _toSkip;

    public static ReadOnlyMemory<byte> Ping { get; } = new byte[] { 0x89, 0x01, 0x00 };

    /// <summary>Takes the next bytes of the stream, and tells whether a pong began in them.</summary>
    public bool Sees(ReadOnlySpan<byte> bytes)
    {
        var seen = false;
        while (true)
        {
            var skipped = (int)Math.Min(_toSkip, (ulong)bytes.Length);
            _toSkip -= (ulong)skipped;
            bytes = bytes[skipped..];
            if (bytes.IsEmpty)
            {
                return seen;
            }

            _header[_headerLength++] = bytes[0];
            bytes = bytes[1..];
            if (PayloadLength() is { } length)
            {
                seen |= _header[0] == FinalPong && length == 1;
                (_toSkip, _headerLength) = (MaskBytes + length, 0);
            }
        }
    }

    /// <summary>Null until the header has come as far as the end of the length.</summary>
    private readonly ulong? PayloadLength() => (_headerLength, _header[1] & 0x7F) switch
    {
        (2, < 126 and var length) => (ulong)length,
        (4, 126) => BinaryPrimitives.ReadUInt16BigEndian(_header[2..]),
        (10, _) => BinaryPrimitives.ReadUInt64BigEndian(_header[2..]),
        _ => null,
    };

    [InlineArray(10)]
    private struct HeaderBytes
    {
        private byte _first;
    }
}
