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
/// <param name="WarmUpRound">Null where each round starts a server of its own.</param>
internal sealed record Entrant(string Name, Role Role, Func<Sample> RunRound, Func<Sample>? WarmUpRound);

/// <summary>One kind of work, and who does it.</summary>
/// <param name="Key">Its name on the command line.</param>
/// <param name="Title">Its name in the tables.</param>
/// <param name="Target">The most that our cost may be, as a part of the best peer's.</param>
/// <param name="Entrants">Ours first.</param>
internal sealed record Contest(string Key, string Title, double? Target, params Entrant[] Entrants)
{
    public string Unit { get; init; } = "µs";

    /// <summary>The most bytes that we may send, as a part of what the best peer sends.</summary>
    public double? BytesTarget { get; init; }

    /// <summary>Whether a round takes so long that there are only a few.</summary>
    public bool IsLong { get; init; }
}
