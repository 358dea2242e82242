namespace Twinwire.Protocol;

/// <summary>What a <see cref="Message"/> is.</summary>
public enum MessageType
{
    /// <summary>A <c>type</c> that this version does not know.</summary>
    Unknown,

    /// <summary>A request. It wants a reply if it has an id.</summary>
    Call,

    /// <summary>The answer to a call.</summary>
    Reply,

    /// <summary>A request with the method <c>SNAPSHOT</c>.</summary>
    Subscribe,

    /// <summary>A subscription's value, or news about it.</summary>
    Snapshot,

    /// <summary>A subscription is refused, or over.</summary>
    End,

    /// <summary>Stops a call or a subscription.</summary>
    Cancel,

    /// <summary>Asks the server to bring the connection's subscriptions up to date.</summary>
    Sync,

    /// <summary>A problem that belongs to no id.</summary>
    Error,

    /// <summary>A client's optional first message.</summary>
    Hello,

    /// <summary>The answer to <see cref="Hello"/>.</summary>
    Welcome,

    /// <summary>A new token, or its acknowledgement.</summary>
    Auth,

    /// <summary>Probes the link.</summary>
    Ping,

    /// <summary>The answer to <see cref="Ping"/>.</summary>
    Pong,

    /// <summary>Something that the server tells a client, by name.</summary>
    Event,

    /// <summary>An intermediate status of a call.</summary>
    Progress,

    /// <summary>One item of a streamed call.</summary>
    Item,

    /// <summary>Lets the server send more items of a streamed call.</summary>
    Credit,

    /// <summary>The application is about to close the socket.</summary>
    Bye,
}
