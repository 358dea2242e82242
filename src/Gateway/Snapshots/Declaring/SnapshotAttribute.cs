namespace Twinwire;

/// <summary>Makes a GET action or handler live. Its properties are those of <see cref="SnapshotOptions"/>.</summary>
[AttributeUsage(AttributeTargets.Method | AttributeTargets.Class)]
public sealed class SnapshotAttribute : Attribute
{
    /// <summary>Whether everyone who may read a URL gets the same answer. See <see cref="SnapshotOptions.Shared"/>.</summary>
    public bool Shared { get; set; }

    /// <summary>How soon a shared subscriber who has lost the right to read is found out. Default 1 minute.</summary>
    public int RecheckEveryMs { get; set; }

    /// <summary>Further topics to refresh on. See <see cref="SnapshotOptions.DependsOn"/>.</summary>
    public string[] DependsOn { get; set; } = [];

    /// <summary>Whether other users' writes are ignored. See <see cref="SnapshotOptions.PerUser"/>.</summary>
    public bool PerUser { get; set; }

    /// <summary>The longest time between reads, or 0 to rely on triggers.</summary>
    public int RefreshEveryMs { get; set; }

    /// <summary>The shortest time between refreshes.</summary>
    public int MinIntervalMs { get; set; }

    internal SnapshotOptions Options => field ??= Build();

    private SnapshotOptions Build()
    {
        var options = new SnapshotOptions().DependsOn(DependsOn);
        options = Shared ? options.Shared(RecheckEveryMs == 0 ? null : TimeSpan.FromMilliseconds(RecheckEveryMs)) : options;
        options = PerUser ? options.PerUser() : options;
        options = RefreshEveryMs == 0 ? options : options.RefreshEvery(TimeSpan.FromMilliseconds(RefreshEveryMs));
        return MinIntervalMs == 0 ? options : options.MinInterval(TimeSpan.FromMilliseconds(MinIntervalMs));
    }
}
