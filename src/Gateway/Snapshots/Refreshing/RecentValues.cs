using Twinwire.Dispatch;

namespace Twinwire.Snapshots;

/// <summary>
/// Private subscribers each run their own GET, and often get the same bytes. They then share one value, and so its memory and
/// its diff. Only a byte-for-byte match is shared, so nobody can be given anything but what their own GET returned.
/// </summary>
internal sealed class RecentValues
{
    private const int Slots = 256;

    // Weak, so that no value outlives its subscribers for being here.
    private readonly WeakReference<SnapshotValue?>[] _values =
        [.. Enumerable.Range(0, Slots).Select(_ => new WeakReference<SnapshotValue?>(null))];

    public SnapshotValue Of(DispatchResult result)
    {
        var tag = SnapshotValue.TagOf(result.Status, result.ContentType, result.Body.Span);
        var slot = _values[(uint)tag.GetHashCode(StringComparison.Ordinal) % Slots];
        if (!slot.TryGetTarget(out var value) || !value.IsSameAs(result))
        {
            slot.SetTarget(value = new SnapshotValue(result, tag));
        }

        return value;
    }
}
