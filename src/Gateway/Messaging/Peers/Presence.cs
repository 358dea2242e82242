using Twinwire.Snapshots;

namespace Twinwire.Messaging;

/// <summary>Makes a room's membership a topic, so that any live endpoint can depend on it.</summary>
internal sealed class Presence(TriggerPublisher triggers)
{
    private const string Root = "$rooms";

    /// <summary>
    /// A room's name is taken literally, so all that a topic would read as syntax is escaped, apart from placeholders.
    /// </summary>
    public static string TemplateOf(string room) =>
        $"{Root}/{string.Concat(room.Select(c => c is '%' or '?' or '*' ? $"%{(int)c:X2}" : $"{c}"))}";

    public void Announce(string[] rooms)
    {
        foreach (var room in rooms)
        {
            _ = triggers.PublishAsync(new Topic($"{Root}/{room}".TrimEnd('/')), user: null, extra: null);
        }
    }
}
