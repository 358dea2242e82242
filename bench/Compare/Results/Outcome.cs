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

    /// <summary>Taken within each round, so that a slow spell of the machine falls on both sides.</summary>
    public Spread? Ratio => Ours is { } ours && BestPeer is { } peer
        ? Spread.Of(ours.Samples.Zip(peer.Samples, (mine, theirs) => mine.Cost / theirs.Cost))
        : null;
}
