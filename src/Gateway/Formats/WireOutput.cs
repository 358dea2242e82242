using System.Buffers;
using Twinwire.Formats;

namespace Twinwire;

/// <summary>Takes the frames that a <see cref="WireFormat"/> makes of a message.</summary>
public readonly ref struct WireOutput
{
    private readonly FrameBuffer _frames;

    internal WireOutput(FrameBuffer frames) => _frames = frames;

    /// <summary>Starts a frame of UTF-8 text. It ends when the next one starts, or the format returns.</summary>
    public IBufferWriter<byte> StartFrame() => _frames.StartFrame();
}
