namespace Twinwire.Client;

/// <summary>A request, how its caller wants it carried, and the session that it must not outlive.</summary>
internal sealed record Call(Request Request, CallOptions Options, bool WantsReply, CancellationToken Session);
