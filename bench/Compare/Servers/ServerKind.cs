namespace Compare;

internal enum ServerKind
{
    Twinwire,
    TwinwireJwt,
    SignalR,
    SignalRJwt,

    /// <summary>The program of <see cref="SignalR"/> in a process of its own, so that it is compiled for its own work.</summary>
    SignalRMessagePack,
    SocketIo,
    Floor,
    Rest,

    /// <summary>The program of <see cref="Rest"/>, on the driver's core, for the two proxies.</summary>
    Upstream,
    Yarp,
    Command,
}
