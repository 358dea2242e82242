using Twinwire.Backplane;

namespace Twinwire.Snapshots;

/// <summary>
/// Carries triggers between nodes. A node listens to the channels of what its own clients watch, and a trigger goes to the
/// channels of all that it could concern. The receiving <see cref="TopicIndex"/> does the exact matching.
/// </summary>
internal sealed class RemoteTriggers : IBackplaneUser
{
    private const string Kind = "trigger";

    // Paths come from clients. Deeper or longer topics share a channel, which bounds both sides' work.
    private const int MaxDepth = 6;
    private const int MaxSegmentLength = 64;

    private readonly BackplaneLink _link;

    public RemoteTriggers(BackplaneLink link, NodeRoster roster, TopicIndex index)
    {
        _link = link;
        link.On(Kind, envelope => index.Publish(envelope.Read<Trigger>()));
        roster.Gap += () => index.Publish(new Trigger([new Topic("", Below: true)]));
    }

    /// <inheritdoc cref="BackplaneLink.Listening"/>
    public Task Listening => _link.Listening;

    public void Watch(Interests interests) => ForEachChannel(interests, _link.Listen);

    public void Unwatch(Interests interests) => ForEachChannel(interests, _link.Unlisten);

    public Task PublishAsync(Trigger trigger)
    {
        if (!_link.IsUp)
        {
            return Task.CompletedTask;
        }

        var channels = new HashSet<string>();
        foreach (var topic in trigger.Topics)
        {
            var lineage = Lineage(topic);
            channels.UnionWith(lineage.Select(path => $"topic:{path}"));
            channels.UnionWith(lineage.Select(path => UserChannel(path, trigger.User)));
            if (topic.Below)
            {
                channels.Add($"below:{lineage[^1]}");
            }
        }

        return _link.PublishAsync([.. channels], Kind, trigger);
    }

    private static string UserChannel(string path, string? user) =>
        user is null ? $"anyone:{path}" : $"user-topic:{Uri.EscapeDataString(user)}:{path}";

    /// <summary>The root, each ancestor, and the topic itself.</summary>
    private static List<string> Lineage(Topic topic)
    {
        List<string> paths = [""];
        foreach (var segment in topic.Path.Length == 0 ? [] : topic.Path.Split('/').Take(MaxDepth))
        {
            paths.Add($"{paths[^1]}/{segment[..Math.Min(segment.Length, MaxSegmentLength)].ToUpperInvariant()}");
        }

        return paths;
    }

    private void ForEachChannel(Interests interests, Action<string> act)
    {
        foreach (var lineage in _link.IsEnabled ? interests.Topics.Select(Lineage) : [])
        {
            lineage.ForEach(path => act($"below:{path}"));
            if (interests.User is null)
            {
                act($"topic:{lineage[^1]}");
            }
            else
            {
                act(UserChannel(lineage[^1], interests.User));
                act(UserChannel(lineage[^1], null));
            }
        }
    }
}
