global using static Context.Page;

namespace Context;

public static class Page
{
    public static WebApplication app = null!;
    public static RouteGroupBuilder api = null!;
}

public sealed class EspecialFormat : WireFormat
{
    public override void Read(ReadOnlySpan<byte> frame, WireInput input) { }

    public override void Write(Twinwire.Protocol.Message message, WireOutput output) { }
}
