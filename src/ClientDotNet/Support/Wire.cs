namespace Twinwire;

/// <summary>One of the two ways to the server.</summary>
public enum Wire
{
    /// <summary>The client's socket.</summary>
    WebSocket,

    /// <summary>An ordinary HTTP request.</summary>
    Http,
}
