using System.Buffers;
using Twinwire.Outgoing;
using Twinwire.Protocol;

namespace Twinwire.Connections;

/// <summary>The messages of one write, laid out as a JSON array so that they can leave as one batch or one by one.</summary>
internal sealed class FrameBuffer : IMessageSink
{
    private const int IdleCapacity = 16;

    private readonly PooledBuffer _bytes = new();
    private readonly List<int> _ends = [];

    public int Count => _ends.Count;

    public int Length => _bytes.Length;

    public ReadOnlyMemory<byte> this[int index] => _bytes.Written[(index == 0 ? 1 : _ends[index - 1] + 1).._ends[index]];

    public void Add(Message message)
    {
        _bytes.Write(Count == 0 ? "["u8 : ","u8);
        MessageWriter.Write(message, _bytes);
        _ends.Add(_bytes.Length);
    }

    public void Add(Broadcast broadcast)
    {
        _bytes.Write(Count == 0 ? "["u8 : ","u8);
        _bytes.Write(broadcast.Encoded);
        _ends.Add(_bytes.Length);
    }

    public ReadOnlyMemory<byte> CloseBatch()
    {
        _bytes.Write("]"u8);
        return _bytes.Written;
    }

    public void Clear()
    {
        _bytes.Clear();
        _ends.Clear();
        _ends.Capacity = Math.Min(_ends.Capacity, IdleCapacity);
    }
}
