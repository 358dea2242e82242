using Twinwire.Protocol;

namespace Twinwire.Formats;

/// <summary>The gateway's own format. It has no state, so one instance serves all sockets at once.</summary>
internal sealed class NativeFormat : WireFormat
{
    public static readonly NativeFormat Instance = new();

    public override bool SharesEvents => true;

    public override void Read(ReadOnlySpan<byte> frame, WireInput input)
    {
        _ = MessageReader.TryRead(frame, input.MaxBodyDepth, out var message, out var fault);
        input.ReceiveChecked(message, fault);
    }

    public override void Write(Message message, WireOutput output) => MessageWriter.Write(message, output.StartFrame());
}
