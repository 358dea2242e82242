namespace Twinwire.Diagnostics;

/// <summary>
/// Every log line, with ids that never change. What a client causes is Debug. Paths are passed as <see cref="PathString"/>,
/// which prints escaped, so that they cannot forge a line; tokens, queries and bodies are never logged.
/// </summary>
internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Debug, "Connection {ConnectionId} opened.")]
    public static partial void ConnectionOpened(this ILogger logger, string connectionId);

    [LoggerMessage(2, LogLevel.Debug, "Connection {ConnectionId} is closing with code {Code}.")]
    public static partial void ConnectionClosing(this ILogger logger, string connectionId, int code);

    [LoggerMessage(3, LogLevel.Debug, "Connection {ConnectionId} was dropped: {Reason}")]
    public static partial void ConnectionDropped(this ILogger logger, string connectionId, string reason);

    [LoggerMessage(4, LogLevel.Error, "Connection {ConnectionId} failed.")]
    public static partial void ConnectionFailed(this ILogger logger, string connectionId, Exception exception);

    // A warning although a client causes it: the usual cause is a missing setting, and a browser shows its script no reason.
    [LoggerMessage(
        5, LogLevel.Warning, "Refused a socket from the origin {Origin}. To admit it, add it to GatewayOptions.AllowedOrigins.")]
    public static partial void OriginRefused(this ILogger logger, string origin);

    [LoggerMessage(6, LogLevel.Debug, "Connection {ConnectionId} sent a message that was refused with {Status} {Code}.")]
    public static partial void MessageRefused(this ILogger logger, string connectionId, int status, string? code);

    [LoggerMessage(10, LogLevel.Error, "{Method} {Path} threw an unhandled exception.")]
    public static partial void RequestFailed(this ILogger logger, string method, PathString path, Exception exception);

    [LoggerMessage(11, LogLevel.Error, "A callback registered by {Method} {Path} threw an exception.")]
    public static partial void CallbackFailed(this ILogger logger, string method, PathString path, Exception exception);

    [LoggerMessage(12, LogLevel.Debug, "{Method} {Path}, a call without an id, ended with status {Status}.")]
    public static partial void UnansweredCallFailed(this ILogger logger, string method, PathString path, int status);

    [LoggerMessage(
        EventId = 13,
        Message = "{Method} {Path} set a cookie, which a socket cannot carry. Call it by HTTP, with the client's \"use\" option.")]
    public static partial void CookieDropped(this ILogger logger, LogLevel level, string method, PathString path);

    [LoggerMessage(20, LogLevel.Warning, "Reading the snapshot {Path} took longer than GatewayOptions.RefreshTimeout.")]
    public static partial void RefreshTimedOut(this ILogger logger, PathString path);

    [LoggerMessage(21, LogLevel.Error, "Refreshing a snapshot failed, and will be tried again.")]
    public static partial void RefreshFailed(this ILogger logger, Exception exception);

    [LoggerMessage(22, LogLevel.Error, "The source of the snapshot {Path} threw an exception.")]
    public static partial void SourceFailed(this ILogger logger, PathString path, Exception exception);

    [LoggerMessage(30, LogLevel.Error, "A hook for connection {ConnectionId} threw an exception.")]
    public static partial void HookFailed(this ILogger logger, string connectionId, Exception exception);

    [LoggerMessage(31, LogLevel.Error, "The observer {Observer} threw an exception.")]
    public static partial void ObserverFailed(this ILogger logger, Type observer, Exception exception);

    [LoggerMessage(32, LogLevel.Error, "An event that {Method} {Path} declares could not be sent.")]
    public static partial void OutcomeEventFailed(this ILogger logger, string method, PathString path, Exception exception);

    [LoggerMessage(40, LogLevel.Warning, "The backplane was lost. This node serves its own clients until it is back.")]
    public static partial void BackplaneLost(this ILogger logger, Exception exception);

    [LoggerMessage(41, LogLevel.Warning, "The backplane cannot be reached. This node keeps trying.")]
    public static partial void BackplaneUnreachable(this ILogger logger, Exception exception);

    [LoggerMessage(42, LogLevel.Information, "The backplane is back. Every subscription is read again.")]
    public static partial void BackplaneRestored(this ILogger logger);

    [LoggerMessage(43, LogLevel.Warning, "Node {Node} has fallen silent. Every subscription is read again.")]
    public static partial void NodeSilent(this ILogger logger, string node);

    [LoggerMessage(44, LogLevel.Error, "A message from another node could not be handled.")]
    public static partial void BackplaneMessageFailed(this ILogger logger, Exception exception);

    [LoggerMessage(90, LogLevel.Warning, "The OpenAPI document lacks the rules of {Type}: its validator could not be created.")]
    public static partial void RulesUnread(this ILogger logger, Type type, Exception exception);
}
