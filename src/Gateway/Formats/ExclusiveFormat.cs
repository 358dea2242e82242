using Twinwire.Protocol;

namespace Twinwire.Formats;

/// <summary>Keeps a socket's reader and writer from being inside an application's format at the same time.</summary>
internal sealed class ExclusiveFormat(WireFormat inner, object kind) : WireFormat
{
    private readonly Lock _lock = new();

    public override TimeSpan? WelcomeAfter { get; } = inner.WelcomeAfter;

    public override bool SharesEvents
    {
        get
        {
            lock (_lock)
            {
                return inner.SharesEvents;
            }
        }
    }

    internal override object Kind => kind;

    public override void Read(ReadOnlySpan<byte> frame, WireInput input)
    {
        lock (_lock)
        {
            inner.Read(frame, input);
        }
    }

    public override void Write(Message message, WireOutput output)
    {
        lock (_lock)
        {
            inner.Write(message, output);
        }
    }
}
