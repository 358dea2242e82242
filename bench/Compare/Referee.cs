namespace Compare;

/// <summary>Warms each entrant up, and then has them take turns.</summary>
internal sealed class Referee(RunSettings run)
{
    private const int LongRounds = 3;
    private const int Window = 3;
    private const double Flat = 0.97;

    // The compiler works in stages, and each can look flat for a while.
    private static readonly TimeSpan LeastCpu = TimeSpan.FromSeconds(8);

    public Outcome Hold(Contest contest)
    {
        Console.Error.WriteLine($"{contest.Title}…");
        List<Standing> standings =
            [.. contest.Entrants.Select(entrant => new Standing(entrant, [], contest.IsLong || WarmUp(entrant)))];
        for (var round = 0; round < (contest.IsLong ? Math.Min(run.Rounds, LongRounds) : run.Rounds); round++)
        {
            // The order rotates, so that nobody always follows the same neighbour.
            for (var turn = 0; turn < standings.Count; turn++)
            {
                var standing = standings[(round + turn) % standings.Count];
                standing.Samples.Add(standing.Entrant.RunRound());
            }
        }

        return new Outcome(contest, standings);
    }

    /// <summary>Runs until the latest rounds are no better than the ones before them.</summary>
    private bool WarmUp(Entrant entrant)
    {
        var costs = new List<double>();
        while (costs.Count < run.WarmUp)
        {
            costs.Add(entrant.RunRound().Cost);
            if (costs.Count >= 2 * Window
                && !(entrant.CpuSoFar?.Invoke() < LeastCpu)
                && Spread.Of(costs[^Window..]).Median >= Flat * Spread.Of(costs[^(2 * Window)..^Window]).Median)
            {
                return true;
            }
        }

        return false;
    }
}
