namespace Twinwire.Compat;

/// <summary>
/// One socket's unanswered requests and open subscriptions, under the ids by which the gateway knows them. The gateway answers or
/// ends each, and stops reading while too many answers are unsent, so its limits bound these too.
/// </summary>
internal sealed class RpcLedger
{
    // Ids of our own count up from here. A client's id in that range is replaced as well, so the two never meet.
    private const long OwnIdsStart = long.MinValue;
    private const long OwnIdsEnd = long.MinValue / 2;

    private readonly Dictionary<MessageId, RpcRequest> _unanswered = [];
    private readonly HashSet<MessageId> _subscriptions = [];
    private long _issued;

    /// <summary>The small number by which the client knows a subscription.</summary>
    public static long NumberOf(MessageId subscription) => subscription.TryGetNumber(out var id) ? id - OwnIdsStart : 0;

    /// <summary>A request keeps the client's id unless that is null or in use, both of which JSON-RPC allows.</summary>
    /// <returns>No id for a notification.</returns>
    public MessageId Add(RpcRequest? request) => request is not { } owed ? default
        : Add(owed.Id.HasValue && !IsOwn(owed.Id) && !_unanswered.ContainsKey(owed.Id) ? owed.Id : NewId(), owed);

    /// <summary>It outlives its request, whose id the client may then use again.</summary>
    public MessageId AddSubscription(RpcRequest? request)
    {
        var id = NewId();
        _subscriptions.Add(id);
        return request is { } owed ? Add(id, owed) : id;
    }

    public RpcRequest? Find(MessageId id) => _unanswered.TryGetValue(id, out var request) ? request : null;

    public RpcRequest? Take(MessageId id) => _unanswered.Remove(id, out var request) ? request : null;

    /// <summary>Moves a call to a new id, so that a reply which is already under way finds nobody waiting.</summary>
    public MessageId? Withdraw(MessageId clientId)
    {
        if (IsOwn(clientId) || !_unanswered.Remove(clientId, out var request))
        {
            return null;
        }

        var id = NewId();
        _unanswered.Add(id, request);
        return id;
    }

    public bool IsSubscribed(MessageId id) => _subscriptions.Contains(id);

    public bool EndSubscription(MessageId id) => _subscriptions.Remove(id);

    /// <summary>The client cannot know the number of a subscription whose request is unanswered, so it cannot end that.</summary>
    public MessageId? Unsubscribe(long number) =>
        new MessageId(OwnIdsStart + number) is var id && !_unanswered.ContainsKey(id) && EndSubscription(id) ? id : null;

    private static bool IsOwn(MessageId id) => id.TryGetNumber(out var number) && number < OwnIdsEnd;

    private MessageId NewId() => new(OwnIdsStart + ++_issued);

    private MessageId Add(MessageId id, RpcRequest request)
    {
        _unanswered.Add(id, request);
        request.Batch?.Expect();
        return id;
    }
}
