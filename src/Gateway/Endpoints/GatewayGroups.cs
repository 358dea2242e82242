using System.Runtime.CompilerServices;

namespace Twinwire.Endpoints;

/// <summary>What lies beside the group that an application is given, for wire formats that are mapped on it later.</summary>
/// <param name="Own">The gateway's own endpoints at the same prefix, which the application's conventions do not reach.</param>
internal sealed record GatewayGroups(RouteGroupBuilder Own)
{
    public static ConditionalWeakTable<RouteGroupBuilder, GatewayGroups> All { get; } = [];

    public HashSet<string> FormatPaths { get; } = new(StringComparer.OrdinalIgnoreCase);
}
