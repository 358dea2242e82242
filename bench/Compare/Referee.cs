namespace Compare;

/// <summary>Warms each entrant up, and then has them take turns.</summary>
internal sealed class Referee(RunSettings run)
{
    private const int LongRounds = 3;
    private const int Window = 3;
    private const int LeastWarmUp = 8;
    private const double Flat = 0.97;

    public Outcome Hold(Contest contest)
    {
        Console.Error.WriteLine($"{contest.Title}…");
        List<Standing> standings =
            [.. contest.Entrants.Select(each => new Standing(each, [], each.WarmUpRound is not { } round || WarmUp(round)))];
        for (var lap = 0; lap < (contest.IsLong ? Math.Min(run.Rounds, LongRounds) : run.Rounds); lap++)
        {
            // The order rotates, so that nobody always follows the same neighbour.
            for (var turn = 0; turn < standings.Count; turn++)
            {
                var standing = standings[(lap + turn) % standings.Count];
                standing.Samples.Add(standing.Entrant.RunRound());
            }
        }

        return new Outcome(contest, standings);
    }

    /// <summary>Runs until the latest rounds are no better than the ones before them.</summary>
    private bool WarmUp(Func<Sample> round)
    {
        var costs = new List<double>();
        while (costs.Count < run.WarmUp)
        {
            costs.Add(round().Cost);
            if (costs.Count >= LeastWarmUp
                && Spread.Of(costs[^Window..]).Median >= Flat * Spread.Of(costs[^(2 * Window)..^Window]).Median)
            {
                return true;
            }
        }

        return false;
    }
}
