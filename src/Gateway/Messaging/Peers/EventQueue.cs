using Twinwire.Outgoing;
using Twinwire.Protocol;

namespace Twinwire.Messaging;

/// <summary>
/// One client's unsent events. A sender never waits for a slow client, so when they pile up the client is closed: losing
/// some silently would leave it unaware.
/// </summary>
internal sealed class EventQueue(IPeerLink link)
{
    // A budget that is spent on replies makes their calls wait, and is no reason to close. Events must fill this part of it too.
    private const int BacklogDivisor = 4;

    private readonly Lock _lock = new();
    private Dictionary<(string Name, string Key), Slot>? _latest;
    private long _ordinarySent;
    private long _backlog;

    private ByteBudget Budget => link.Outbox.Budget;

    public void Send(Broadcast broadcast, string? latestKey)
    {
        if (!Budget.MakeRoom() && Volatile.Read(ref _backlog) > Budget.Limit / BacklogDivisor)
        {
            // In this order: discarding lets the writer send its close frame, which must have its code by then.
            link.Close(CloseCodes.TooSlow, "Events piled up beyond MaxBytesPerConnection.");
            link.Outbox.Discard();
            return;
        }

        lock (_lock)
        {
            var key = latestKey is null ? default((string, string)?) : (broadcast.Message.Name!, latestKey);
            _ordinarySent += key is null ? 1 : 0;
            if (key is not null && (_latest ??= []).TryGetValue(key.Value, out var unsent))
            {
                // It takes the old one's place, unless it would then overtake an ordinary event.
                var inPlace = unsent.OrdinaryBefore == _ordinarySent;
                Fill(unsent, inPlace ? broadcast : null);
                if (inPlace)
                {
                    return;
                }
            }

            var slot = new Slot(this, key, _ordinarySent);
            Fill(slot, broadcast);
            if (key is not null)
            {
                _latest![key.Value] = slot;
            }

            link.Outbox.Send(slot);
        }
    }

    private void Fill(Slot slot, Broadcast? content)
    {
        var growth = SizeOf(content) - SizeOf(slot.Content);
        slot.Content = content;
        _backlog += growth;
        if (growth > 0)
        {
            Budget.ChargeUnsent(growth);
        }
        else
        {
            Budget.ReleaseUnsent(-growth);
        }

        long SizeOf(Broadcast? broadcast) => broadcast?.Size + (slot.Key?.Key.Length ?? 0) ?? 0;
    }

    private Broadcast? Take(Slot slot)
    {
        lock (_lock)
        {
            var content = slot.Content;
            if (content is not null && slot.Key is { } key)
            {
                _latest!.Remove(key);
            }

            Fill(slot, null);
            return content;
        }
    }

    private sealed class Slot(EventQueue queue, (string Name, string Key)? key, long ordinaryBefore) : IOutboxSlot
    {
        public (string Name, string Key)? Key => key;

        public long OrdinaryBefore => ordinaryBefore;

        public Broadcast? Content { get; set; }

        public void WriteTo(IMessageSink sink)
        {
            if (queue.Take(this) is { } content)
            {
                sink.Add(content);
            }
        }
    }
}
