using Twinwire.Outgoing;

namespace Twinwire.Snapshots;

/// <summary>One client's share of the reads and of memory.</summary>
internal sealed class RefreshOwner(ByteBudget budget, int serverWideReads)
{
    private const int SharesPerServer = 4;

    private readonly RefreshGate _gate = new(Math.Max(serverWideReads / SharesPerServer, 1));

    /// <summary>Waits for one of the client's turns, and then until it has room for a value.</summary>
    public async ValueTask<RefreshGate.Turn> EnterAsync(RefreshGate.Ticket ticket, CancellationToken cancellation)
    {
        var turn = await _gate.EnterAsync(ticket, cancellation);
        try
        {
            await budget.WaitForRoomAsync(cancellation);
            return turn;
        }
        catch
        {
            turn.Dispose();
            throw;
        }
    }
}
