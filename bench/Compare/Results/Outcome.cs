namespace Compare;

/// <summary>An entrant's rounds, and whether its cost had stopped falling before them.</summary>
internal sealed record Standing(Entrant Entrant, List<Sample> Samples, bool WasFlat)
{
    public Spread Cost => Spread.Of(Samples.Select(sample => sample.Cost));

    public double? MedianOf(Func<Sample, double?> figure) =>
        figure(Samples[0]) is null ? null : Spread.Of(Samples.Select(sample => figure(sample)!.Value)).Median;
}

internal sealed record Outcome(Contest Contest, List<Standing> Standings)
{
    public Standing? Ours => Standings.Find(standing => standing.Entrant.Role == Role.Ours);

    public Standing? BestPeer => Standings.Where(standing => standing.Entrant.Role == Role.Peer).MinBy(peer => peer.Cost.Median);

    public double? Ratio => Ours?.Cost.Median / BestPeer?.Cost.Median;
}
