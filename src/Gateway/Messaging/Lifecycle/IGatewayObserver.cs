namespace Twinwire;

/// <summary>A call on a socket, as an <see cref="IGatewayObserver"/> sees it.</summary>
/// <param name="Connection">The caller, with the call's id.</param>
/// <param name="Method">The HTTP method.</param>
/// <param name="Path">The whole path, prefix included, without the query.</param>
public sealed record ObservedCall(GatewayConnection Connection, string Method, PathString Path);

/// <summary>
/// Is told what happens on sockets, for auditing and metrics. One instance serves the whole server, on the threads that do the
/// work, so it has to be quick and thread-safe. What it throws is logged and changes nothing.
/// </summary>
public interface IGatewayObserver
{
    /// <summary>A call is about to enter the application's pipeline.</summary>
    void OnCallReceived(ObservedCall received)
    {
    }

    /// <summary>That call has left the pipeline. The status of a cancelled one is 499.</summary>
    void OnCallCompleted(ObservedCall completed, int status, TimeSpan elapsed)
    {
    }

    /// <summary>A message could not be read, or was of no known type. The client has been told why.</summary>
    void OnUnknownMessage(GatewayConnection connection, string frame)
    {
    }

    /// <summary>An endpoint, a hook or a connection failed. The connection is null for a request by HTTP.</summary>
    void OnError(GatewayConnection? connection, Exception exception)
    {
    }
}
