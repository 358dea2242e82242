using System.Buffers;
using System.Net;
using System.Net.Sockets;

namespace Compare;

/// <summary>One TCP connection of the driver. All that is written in answer to one read leaves in one write.</summary>
internal sealed class Link : IDisposable
{
    // Closed by a reset, because tens of thousands of ports in TIME_WAIT would stop the next round.
    private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp)
    {
        NoDelay = true,
        LingerState = new LingerOption(true, 0),
    };

    private byte[] _unread = [];

    public Link(int number, IPEndPoint server)
    {
        (Number, Server) = (number, server);
        _socket.Connect(server);
    }

    public int Number { get; }

    public IPEndPoint Server { get; }

    public nint Handle => _socket.Handle;

    public ArrayBufferWriter<byte> Output { get; } = new();

    /// <summary>The parts so far of a WebSocket message that comes in several frames.</summary>
    public ArrayBufferWriter<byte> Fragments { get; } = new();

    public bool IsUpgraded { get; set; }

    /// <summary>Reads once, hands over all that is whole, and returns how many bytes arrived.</summary>
    public int Receive(Span<byte> scratch, Dialect dialect, Load load)
    {
        _unread.CopyTo(scratch);
        var count = _socket.Receive(scratch[_unread.Length..]);
        if (count == 0)
        {
            throw new InvalidDataException("The server closed a connection.");
        }

        var rest = scratch[..(_unread.Length + count)];
        while (!rest.IsEmpty && dialect.Consume(this, rest, load) is > 0 and var consumed)
        {
            rest = rest[consumed..];
        }

        _unread = rest.ToArray();
        return count;
    }

    public void Flush()
    {
        if (Output.WrittenCount > 0)
        {
            _socket.Send(Output.WrittenSpan);
            Output.ResetWrittenCount();
        }
    }

    public void Dispose() => _socket.Dispose();
}
