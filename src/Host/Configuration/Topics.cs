namespace Twinwire.Host;

internal static class Topics
{
    /// <summary>What is wrong with a topic, if anything.</summary>
    public static string? FaultOf(string? topic)
    {
        try
        {
            _ = new TriggersAttribute(topic!);
            return string.IsNullOrWhiteSpace(topic) || topic.Contains("://", StringComparison.Ordinal)
                ? "A topic is a path on the gateway, such as todos/7."
                : null;
        }
        catch (ArgumentException)
        {
            return "A topic is a path such as todos/7, in which only the last segment may be *.";
        }
    }
}
