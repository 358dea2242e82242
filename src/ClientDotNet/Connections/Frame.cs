using System.Buffers;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>An encoded message on its way out. Either the writer takes it or its sender withdraws it, never both.</summary>
internal sealed class Frame
{
    private int _claimed;

    public Frame(Message message)
    {
        var buffer = new ArrayBufferWriter<byte>(message.Body.Length + 256);
        MessageWriter.Write(message, buffer);

        // The JSON writer asks for kilobytes at a time, which a queue that counts bytes must not hold on to.
        Bytes = buffer.WrittenSpan.ToArray();
    }

    public ReadOnlyMemory<byte> Bytes { get; }

    /// <summary>Completed once the socket has taken the bytes, for a sender that wants to know.</summary>
    public TaskCompletionSource? Written { get; init; }

    public bool TryClaim() => Interlocked.Exchange(ref _claimed, 1) == 0;
}
