using Microsoft.Extensions.Logging;

namespace Twinwire.Client;

/// <summary>Everything that the client logs. Tokens, bodies and queries are never among it.</summary>
internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Information, "Connected as {ConnectionId}.")]
    public static partial void Connected(this ILogger logger, string? connectionId);

    [LoggerMessage(2, LogLevel.Warning, "The socket could not be opened.")]
    public static partial void ConnectFailed(this ILogger logger, Exception cause);

    [LoggerMessage(3, LogLevel.Information, "The connection was lost.")]
    public static partial void ConnectionLost(this ILogger logger, Exception cause);

    [LoggerMessage(4, LogLevel.Error, "The client has stopped connecting until it is reset.")]
    public static partial void Stopped(this ILogger logger, Exception cause);

    [LoggerMessage(5, LogLevel.Warning, "The token could not be renewed.")]
    public static partial void RenewalFailed(this ILogger logger, Exception cause);

    [LoggerMessage(6, LogLevel.Warning, "The server refused a message that wanted no reply.")]
    public static partial void MessageRefused(this ILogger logger, Exception cause);

    [LoggerMessage(7, LogLevel.Error, "A listener to {Subject} threw.")]
    public static partial void ListenerFailed(this ILogger logger, string subject, Exception cause);

    [LoggerMessage(8, LogLevel.Error, "The handler for {Name} threw, and the server was answered with 500.")]
    public static partial void HandlerFailed(this ILogger logger, string name, Exception cause);

    [LoggerMessage(9, LogLevel.Warning, "The joining call {Name} could not be made again.")]
    public static partial void RejoinFailed(this ILogger logger, string name, Exception cause);

    [LoggerMessage(10, LogLevel.Debug, "Changes of the network cannot be watched here.")]
    public static partial void NetworkNotWatched(this ILogger logger, Exception cause);
}
