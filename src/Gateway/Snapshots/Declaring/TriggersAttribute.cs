using Twinwire.Snapshots;

namespace Twinwire;

/// <summary>
/// Names topics that a write triggers besides its own path. One may name a route parameter, or end in <c>/*</c>.
/// </summary>
[AttributeUsage(AttributeTargets.Method | AttributeTargets.Class, AllowMultiple = true)]
public sealed class TriggersAttribute(params string[] topics) : Attribute
{
    /// <summary>The topics, as written.</summary>
    public IReadOnlyList<string> Topics => topics;

    internal TopicTemplate[] Templates { get; } = [.. topics.Select(topic => new TopicTemplate(topic))];
}
