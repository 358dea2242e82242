using System.Globalization;
using System.Text.RegularExpressions;

namespace Twinwire.Snapshots;

/// <summary>A topic that may name the endpoint's route parameters, as in <c>projects/{id}/tasks</c>.</summary>
internal sealed partial class TopicTemplate(string text)
{
    // Reduced to its name first: the ? of an optional parameter would otherwise be taken for the start of a query.
    private readonly Topic _topic = Topic.Parse(Placeholder().Replace(text, "{$1}"));

    public IEnumerable<string> Parameters => Placeholder().Matches(_topic.Path).Select(match => match.Groups[1].Value);

    /// <summary>An optional parameter without a value widens the topic to everything below the part before it.</summary>
    public Topic Expand(RouteValueDictionary values)
    {
        var topic = _topic;
        if (Placeholder().Matches(topic.Path).FirstOrDefault(match => ValueOf(match) is null or "") is { } missing)
        {
            topic = new Topic(topic.Path[..Math.Max(topic.Path.LastIndexOf('/', missing.Index), 0)], Below: true);
        }

        return topic with { Path = Placeholder().Replace(topic.Path, match => ValueOf(match)!).Trim('/') };

        string? ValueOf(Match match) => Convert.ToString(values[match.Groups[1].Value], CultureInfo.InvariantCulture);
    }

    public override string ToString() => text;

    [GeneratedRegex(@"\{\**([^{}:?=]+)[^{}]*\}")]
    private static partial Regex Placeholder();
}
