namespace Twinwire.Snapshots;

/// <summary>The news that something changed.</summary>
/// <param name="Topics">What changed. They travel together so that a subscription which depends on several is read once.</param>
/// <param name="User">The user whose data changed, if that is known.</param>
/// <param name="Extra">JSON for the handlers of those who watch the first topic itself.</param>
internal sealed record Trigger(Topic[] Topics, string? User = null, byte[]? Extra = null)
{
    /// <summary>Its place among all triggers and reads on this server.</summary>
    public long Sequence { get; set; }
}
