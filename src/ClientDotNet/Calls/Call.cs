namespace Twinwire.Client;

/// <summary>A request, how its caller wants it carried, and the session that it must not outlive.</summary>
internal sealed record Call(Request Request, CallOptions Options, bool WantsReply, CancellationToken Session)
{
    /// <summary>Where its items or progress go, if its caller wants those.</summary>
    public Interims? Interims { get; init; }

    /// <summary>The only connection that may carry it, for a call that is about that connection.</summary>
    public SocketConnection? Connection { get; init; }

    /// <summary>Set for a write that is sent again if its reply is lost.</summary>
    public WriteAttempts? Attempts { get; init; }

    /// <summary>
    /// Set for an <see cref="HttpClient"/>'s request, which has its own way to go by HTTP, and gets
    /// <see cref="Reply.LeftToHttp"/> where it should. Only a write that was lost on the socket uses the client's.
    /// </summary>
    public bool IsForwarded { get; init; }

    public bool IsStream => Interims?.Credit is not null;

    public GatewayCancelledException Abandoned() => new($"The client was reset or disposed during {Request}.");
}
