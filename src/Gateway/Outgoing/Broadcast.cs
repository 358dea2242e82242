using Twinwire.Protocol;

namespace Twinwire.Outgoing;

/// <summary>A message for many clients. The first writer of each format makes its frames, and the others copy them.</summary>
internal sealed class Broadcast(Message message)
{
    private Encoded? _encoded;

    public Message Message => message;

    public long Size { get; } = ByteBudget.ItemOverhead + message.Body.Length + (message.Name?.Length ?? 0);

    public byte[][]? FramesIn(object format)
    {
        var encoded = Volatile.Read(ref _encoded);
        while (encoded is not null && encoded.Format != format)
        {
            encoded = encoded.Next;
        }

        return encoded?.Frames;
    }

    /// <summary>Of writers that race, one may lose its entry, which only means that it is encoded once more.</summary>
    public void Keep(object format, byte[][] frames)
    {
        if (FramesIn(format) is null)
        {
            Volatile.Write(ref _encoded, new Encoded(format, frames, _encoded));
        }
    }

    private sealed record Encoded(object Format, byte[][] Frames, Encoded? Next);
}
