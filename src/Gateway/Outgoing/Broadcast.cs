using System.Buffers;
using Twinwire.Protocol;

namespace Twinwire.Outgoing;

/// <summary>A message for many clients. The first writer to need its bytes makes them, and the others copy them.</summary>
internal sealed class Broadcast(Message message)
{
    private const int EnvelopeBytes = 64;

    private byte[]? _encoded;

    public Message Message => message;

    public long Size { get; } = ByteBudget.ItemOverhead + message.Body.Length + (message.Name?.Length ?? 0);

    public ReadOnlySpan<byte> Encoded => _encoded ??= Encode();

    private byte[] Encode()
    {
        var buffer = new ArrayBufferWriter<byte>((int)Size + EnvelopeBytes);
        MessageWriter.Write(message, buffer);
        return buffer.WrittenSpan.ToArray();
    }
}
