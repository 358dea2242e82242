using System.Collections.Concurrent;
using Twinwire.Snapshots;

namespace Twinwire.Messaging;

/// <summary>
/// Rooms that were listed without some node's members. A node that was merely slow never counts as lost, so nothing else would
/// correct a snapshot that was made of such a list.
/// </summary>
internal sealed class IncompleteRooms(TopicIndex topics, TimeSpan pause, TimeProvider time)
{
    private readonly ConcurrentDictionary<string, bool> _waiting = new();

    public async Task RefreshLaterAsync(string room)
    {
        if (_waiting.TryAdd(room, true))
        {
            await Task.Delay(pause, time);
            _waiting.TryRemove(room, out _);
            topics.Publish(new Trigger([Topic.Parse(Presence.TemplateOf(room))]));
        }
    }
}
