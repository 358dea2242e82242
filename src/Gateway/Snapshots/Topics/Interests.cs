namespace Twinwire.Snapshots;

/// <summary>What a subscription depends on.</summary>
/// <param name="Topics">Its own path first, then those of <c>DependsOn</c>.</param>
/// <param name="User">If set, changes to other users' data do not concern it.</param>
internal sealed record Interests(Topic[] Topics, string? User)
{
    /// <summary>Stands for all users without an id. They may be different people, so they never share a read.</summary>
    public const string Unnamed = "";

    public bool Match(Trigger trigger)
    {
        if (User is null || trigger.User is null || User == trigger.User)
        {
            foreach (var changed in trigger.Topics)
            {
                foreach (var watched in Topics)
                {
                    if (changed.Concerns(watched))
                    {
                        return true;
                    }
                }
            }
        }

        return false;
    }

    /// <summary>An extra goes only to those who watch its very topic, and one meant for a user only to that user.</summary>
    public bool ReceiveExtraOf(Trigger trigger) =>
        trigger.Extra is not null && (trigger.User is null || trigger.User == User) && Topics.Any(trigger.Topics[0].IsSame);
}
