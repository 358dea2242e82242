namespace Twinwire.OpenApi;

/// <summary>The frames of docs/protocol.md. No message fits two of them, which AsyncAPI demands within a channel.</summary>
internal static class Frames
{
    public static readonly Frame Subscribe = new(
        "subscribe", "Watches a live GET. The etag is that of a value already held.", "id method=\"SNAPSHOT\" path etag? !type");

    public static readonly Frame Value = new(
        "value", "The whole value.", "type=\"snapshot\" id status etag headers? encoding? body? !patch !fetch !stale");

    public static readonly Frame Event = new(
        "event", "Something that has happened. It is delivered at most once.", "type=\"event\" name encoding? body?");

    /// <summary>What a subscription is sent besides <see cref="Value"/>.</summary>
    public static readonly Frame[] Updates =
    [
        new("patch", "A change to the value, for a client that accepts patch.", "type=\"snapshot\" id status etag base patch"),
        new("fetch", "There is a new value: GET it over HTTP.", "type=\"snapshot\" id status etag fetch=true"),
        new("unchanged", "The value that the client holds is current.", "type=\"snapshot\" id status=304 etag"),
        new("missing", "There is no such thing now. The subscription stays.",
            "type=\"snapshot\" id status=404 etag headers? encoding? body? !patch !stale"),
        new("stale", "The value cannot be read now. Keep the last one.",
            "type=\"snapshot\" id status stale=true headers? encoding? body?"),
        new("end", "The subscription was refused, or is over.",
            "type=\"end\" id status retry=\"http\"? headers? encoding? body?"),
    ];

    /// <summary>Either side calls the other.</summary>
    private static readonly Frame[] Calls =
    [
        new("call", "A request. Without an id it gets no reply.",
            "id? method path headers? encoding? body? fetch? sync? stream? !type"),
        new("reply", "The answer to a call or a sync. With retry, the call has not run and may be sent by HTTP.",
            "id status headers? encoding? body? fetch? retry=\"http\"? !type !method"),
        new("cancel", "Stops a call or a subscription.", "type=\"cancel\" id"),
    ];

    public static readonly Frame[] FromClient =
    [
        new("hello", "An optional greeting, which comes first.", "type=\"hello\" token? accept? params?"),
        new("auth", "Renews the token, or signs an anonymous connection in.", "type=\"auth\" token"),
        new("ping", "Probes the link.", "type=\"ping\""),
        .. Calls,
        new("credit", "Makes room for more of a stream's items.", "type=\"credit\" id count"),
        Subscribe,
        new("sync", "Asks for a reply once all subscriptions have been read again.", "type=\"sync\" id"),
    ];

    public static readonly Frame[] FromServer =
    [
        new("welcome", "The answer to hello.", "type=\"welcome\" connection limits expiresInMs? body?"),
        new("authResult", "The answer to auth.", "type=\"auth\" status expiresInMs? body? !token"),
        new("pong", "The answer to ping.", "type=\"pong\""),
        .. Calls,
        new("progress", "How a call is getting on.", "type=\"progress\" id encoding? body?"),
        new("item", "One item of a stream.", "type=\"item\" id encoding? body?"),
        Value,
        .. Updates,
        Event,
        new("error", "A problem that belongs to no id.", "type=\"error\" status retry=\"http\"? body?"),
        new("bye", "The application is about to close the socket.", "type=\"bye\" reconnect?"),
    ];
}
