using System.Text.Json;

namespace Twinwire;

/// <summary>Why a call to a client gave no result.</summary>
public enum ClientCallFailure
{
    /// <summary>The client answered with an error status. 404 means that it has no such handler.</summary>
    Status,

    /// <summary>The client did not answer in time. Its handler may still have run.</summary>
    Timeout,

    /// <summary>The socket closed first. The handler may still have run.</summary>
    Disconnected,

    /// <summary>The call was not sent: the client has too many unanswered ones, or is too far behind in reading.</summary>
    Busy,

    /// <summary>The reply was malformed, too large, or not of the expected type.</summary>
    InvalidReply,
}

/// <summary>A call to a client gave no result.</summary>
public sealed class ClientCallException : Exception
{
    internal ClientCallException(ClientCallFailure failure, string message, int? status = null, JsonElement? problem = null)
        : base(message) => (Failure, Status, Problem) = (failure, status, problem);

    /// <summary>What went wrong.</summary>
    public ClientCallFailure Failure { get; }

    /// <summary>The status that the client answered with.</summary>
    public int? Status { get; }

    /// <summary>The body of that answer, if it was JSON. It is the client's own words.</summary>
    public JsonElement? Problem { get; }
}
