using System.Buffers;
using Twinwire.Outgoing;
using Twinwire.Protocol;

namespace Twinwire.Formats;

/// <summary>The frames of one write, laid out as a JSON array so that they can leave as one batch or one by one.</summary>
internal sealed class FrameBuffer(WireFormat format) : IMessageSink
{
    private const int IdleCapacity = 16;

    private readonly PooledBuffer _bytes = new();
    private readonly List<int> _starts = [];

    public int Count => _starts.Count;

    public int Length => _bytes.Length;

    public ReadOnlyMemory<byte> this[int index] =>
        _bytes.Written[_starts[index]..(index == Count - 1 ? Length : _starts[index + 1] - 1)];

    public IBufferWriter<byte> StartFrame()
    {
        _bytes.Write(Count == 0 ? "["u8 : ","u8);
        _starts.Add(Length);
        return _bytes;
    }

    public void Add(Message message) => format.Write(message, new WireOutput(this));

    public void Add(Broadcast broadcast)
    {
        if (!format.SharesEvents)
        {
            Add(broadcast.Message);
        }
        else if (broadcast.FramesIn(format.Kind) is { } frames)
        {
            foreach (var frame in frames)
            {
                StartFrame().Write(frame);
            }
        }
        else
        {
            var first = Count;
            Add(broadcast.Message);
            broadcast.Keep(format.Kind, CopyFrom(first));
        }
    }

    public ReadOnlyMemory<byte> CloseBatch()
    {
        _bytes.Write("]"u8);
        return _bytes.Written;
    }

    public void Clear()
    {
        _bytes.Clear();
        _starts.Clear();
        _starts.Capacity = Math.Min(_starts.Capacity, IdleCapacity);
    }

    private byte[][] CopyFrom(int first)
    {
        var frames = new byte[Count - first][];
        for (var i = 0; i < frames.Length; i++)
        {
            frames[i] = this[first + i].ToArray();
        }

        return frames;
    }
}
