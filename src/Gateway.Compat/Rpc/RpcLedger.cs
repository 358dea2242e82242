namespace Twinwire.Compat;

/// <summary>
/// One socket's unanswered requests and open subscriptions. The gateway knows each by a number that is never used again, since
/// JSON-RPC lets a client's id be null or in use. The gateway answers or ends each, and stops reading while too many answers are
/// unsent, so its limits bound these too.
/// </summary>
internal sealed class RpcLedger
{
    private readonly Dictionary<MessageId, RpcRequest> _unanswered = [];
    private readonly HashSet<MessageId> _subscriptions = [];

    // Keyed by text, because a client could choose numbers that all have the same hash.
    private readonly Dictionary<string, MessageId> _byClientId = [];
    private long _issued;

    /// <summary>The number by which the client knows a subscription.</summary>
    public static long NumberOf(MessageId subscription) => subscription.TryGetNumber(out var number) ? number : 0;

    /// <returns>No id for a notification.</returns>
    public MessageId Add(RpcRequest? request)
    {
        if (request is not { } owed)
        {
            return default;
        }

        var id = NewId();
        _unanswered.Add(id, owed);
        _byClientId[owed.Id.ToString()] = id;
        owed.Batch?.Expect();
        return id;
    }

    public MessageId AddSubscription(RpcRequest? request)
    {
        var id = request is null ? NewId() : Add(request);
        _subscriptions.Add(id);
        return id;
    }

    public RpcRequest? Find(MessageId id) => _unanswered.TryGetValue(id, out var request) ? request : null;

    public RpcRequest? Take(MessageId id)
    {
        if (!_unanswered.Remove(id, out var request))
        {
            return null;
        }

        var clientId = request.Id.ToString();
        if (_byClientId.GetValueOrDefault(clientId) == id)
        {
            _byClientId.Remove(clientId);
        }

        return request;
    }

    /// <summary>Finds the request that a client cancels. It is still owed a response, but no longer any updates.</summary>
    public MessageId? Withdraw(MessageId clientId)
    {
        if (!_byClientId.Remove(clientId.ToString(), out var id))
        {
            return null;
        }

        EndSubscription(id);
        return id;
    }

    public bool IsSubscribed(MessageId id) => _subscriptions.Contains(id);

    public bool EndSubscription(MessageId id) => _subscriptions.Remove(id);

    /// <summary>The client cannot know the number of a subscription whose request is unanswered, so it cannot end that.</summary>
    public MessageId? Unsubscribe(long number) =>
        new MessageId(number) is var id && !_unanswered.ContainsKey(id) && EndSubscription(id) ? id : null;

    private MessageId NewId() => new(++_issued);
}
