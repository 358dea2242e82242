using Twinwire.Outgoing;

namespace Twinwire.Snapshots;

/// <summary>One client's share of the reads and of memory.</summary>
internal sealed class RefreshOwner(ByteBudget budget, int serverWideReads)
{
    private const int SharesPerServer = 4;

    public RefreshGate Gate { get; } = new(Math.Max(serverWideReads / SharesPerServer, 1));

    public ByteBudget Budget => budget;
}
