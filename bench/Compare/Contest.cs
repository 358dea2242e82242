namespace Compare;

internal enum Role
{
    Ours,

    /// <summary>The best of these sets the target.</summary>
    Peer,

    /// <summary>Shown beside the others, with no part in the ratio.</summary>
    Reference,
}

/// <summary>One product in one contest.</summary>
/// <param name="Name">Its name in the tables.</param>
/// <param name="Role">Its part in the ratio.</param>
/// <param name="RunRound">Measures it once.</param>
/// <param name="CpuSoFar">How long the measured process has worked, earlier contests included.</param>
internal sealed record Entrant(string Name, Role Role, Func<Sample> RunRound, Func<TimeSpan>? CpuSoFar = null);

/// <summary>One kind of work, and who does it.</summary>
/// <param name="Key">Its name on the command line.</param>
/// <param name="Title">Its name in the tables.</param>
/// <param name="Target">The most that our cost may be, as a part of the best peer's.</param>
/// <param name="Entrants">Ours first.</param>
internal sealed record Contest(string Key, string Title, double? Target, params Entrant[] Entrants)
{
    public string Unit { get; init; } = "µs";

    /// <summary>
    /// Whether a round takes so long that there are only a few, and none to warm up. Such a round starts a server of its own,
    /// or follows a smaller contest that has warmed it.
    /// </summary>
    public bool IsLong { get; init; }
}
