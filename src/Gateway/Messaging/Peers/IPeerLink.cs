using Twinwire.Outgoing;

namespace Twinwire.Messaging;

/// <summary>What messaging needs from a connection, whatever carries it.</summary>
internal interface IPeerLink
{
    string Id { get; }

    Outbox Outbox { get; }

    TimeSpan? RoundTripTime { get; }

    ConnectionTraffic Traffic { get; }

    /// <summary>Closes at once, with one of the gateway's own codes.</summary>
    void Close(int code, string reason);

    /// <summary>Closes on the application's behalf, leaving a moment for the handler that asked to get its reply out.</summary>
    void Dismiss(int code, string reason, bool reconnect);
}
