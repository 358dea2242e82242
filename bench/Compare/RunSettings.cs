namespace Compare;

/// <summary>The driver's command line.</summary>
internal sealed class RunSettings
{
    /// <summary>The keys of the contests to hold, with commas between them. Default: all.</summary>
    public string? Only { get; set; }

    /// <summary>The names of the entrants to run, with commas between them, for profiling. Default: all.</summary>
    public string? Entrants { get; set; }

    public int Rounds { get; set; } = 7;

    /// <summary>The length of a round.</summary>
    public double Seconds { get; set; } = 1;

    /// <summary>The most rounds to spend on warming an entrant up.</summary>
    public int WarmUp { get; set; } = 60;

    /// <summary>What every number of sockets is divided by, to check the benchmark itself quickly.</summary>
    public int Shrink { get; set; } = 1;

    /// <summary>Whether to write the results into docs/performance.md.</summary>
    public bool Docs { get; set; }
}
