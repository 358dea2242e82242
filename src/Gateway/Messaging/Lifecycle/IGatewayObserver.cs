namespace Twinwire;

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
