using System.Diagnostics;
using System.Diagnostics.Metrics;
using Twinwire.Protocol;

namespace Twinwire.Diagnostics;

/// <summary>
/// Every instrument of the meter <c>Twinwire</c>. Levels are read only when they are collected, so they cost the hot path
/// nothing and are right for a listener that arrives late.
/// </summary>
internal sealed class GatewayMetrics
{
    private static readonly InstrumentAdvice<double> RequestSeconds = new()
    {
        HistogramBucketBoundaries = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30],
    };

    private static readonly InstrumentAdvice<double> ConnectionSeconds = new()
    {
        HistogramBucketBoundaries = [0.1, 1, 5, 15, 60, 300, 900, 3600, 4 * 3600, 24 * 3600],
    };

    private readonly Meter _meter;
    private readonly Histogram<double> _calls;
    private readonly Histogram<double> _reads;
    private readonly Histogram<double> _connections;
    private readonly Counter<long> _saved;
    private readonly Counter<long> _fallbacks;
    private readonly Counter<long> _refusals;

    public GatewayMetrics(IMeterFactory meters)
    {
        _meter = meters.Create("Twinwire");
        _calls = _meter.CreateHistogram("twinwire.call.duration", "s", "Calls below a prefix.", advice: RequestSeconds);
        _reads = _meter.CreateHistogram("twinwire.snapshot.read.duration", "s", "Snapshot reads.", advice: RequestSeconds);
        _connections = _meter.CreateHistogram("twinwire.connection.duration", "s", "Closed sockets.", advice: ConnectionSeconds);
        _saved = _meter.CreateCounter<long>("twinwire.snapshot.saved", "By", "Body bytes that patches and 304s saved.");
        _fallbacks = _meter.CreateCounter<long>("twinwire.fallbacks", "{message}", "Answers that send a client to HTTP.");
        _refusals = _meter.CreateCounter<long>("twinwire.refusals", "{refusal}", "Messages and sockets that were refused.");
    }

    public bool MeasuresRequests => _calls.Enabled || _reads.Enabled;

    public void ObserveConnections(Func<long> open, Func<long> queuedMessages, Func<long> heldBytes)
    {
        _meter.CreateObservableUpDownCounter("twinwire.connections.active", open, "{connection}", "Open sockets.");
        _meter.CreateObservableUpDownCounter("twinwire.connections.queued", queuedMessages, "{message}", "Unsent messages.");
        _meter.CreateObservableUpDownCounter("twinwire.connections.held", heldBytes, "By", "Bytes held for sockets.");
    }

    public void ObserveSnapshots(Func<long> subscriptions, Func<long> queuedReads)
    {
        _meter.CreateObservableUpDownCounter("twinwire.subscriptions.active", subscriptions, "{subscription}", "Subscriptions.");
        _meter.CreateObservableUpDownCounter("twinwire.snapshot.reads.queued", queuedReads, "{read}", "Reads awaiting a turn.");
    }

    public void HttpCallEnded(RequestFacts facts, TimeSpan took) =>
        Record(_calls, facts, took, [new(Tags.Wire, "http"), new(Tags.Method, facts.Method)]);

    public void InProcessRequestEnded(RequestPurpose purpose, RequestFacts facts, TimeSpan took)
    {
        if (purpose == RequestPurpose.Call)
        {
            Record(_calls, facts, took, [new(Tags.Wire, "ws"), new(Tags.Method, facts.Method)]);
        }
        else if (purpose is RequestPurpose.Subscribe or RequestPurpose.Refresh)
        {
            Record(_reads, facts, took, [new(Tags.Read, purpose == RequestPurpose.Refresh ? "refresh" : "first")]);
        }
    }

    public void ConnectionEnded(int code, TimeSpan lasted)
    {
        // A client may close with any of thousands of codes.
        var isKnown = code is (>= 1000 and <= 1015) or CloseCodes.CredentialsRefused or CloseCodes.ConnectionRefused
            or CloseCodes.HandshakeExpired or CloseCodes.IdentityChanged or CloseCodes.TooSlow;
        _connections.Record(lasted.TotalSeconds, Tag(Tags.CloseCode, isKnown ? $"{code}" : Tags.Other));
    }

    public void SavedByPatch(int bytes) => _saved.Add(Math.Max(bytes, 0), Tag(Tags.Reason, "patch"));

    public void SavedByNotModified(int bytes) => _saved.Add(bytes, Tag(Tags.Reason, "not_modified"));

    public void ReplySentToHttp() => _fallbacks.Add(1, Tag(Tags.Reason, "fetch_reply"));

    public void SnapshotSentToHttp() => _fallbacks.Add(1, Tag(Tags.Reason, "fetch_snapshot"));

    /// <param name="code">The code of one of the gateway's own problems.</param>
    /// <param name="retryByHttp">Whether the client was told that HTTP would accept the call.</param>
    public void Refused(string? code, bool retryByHttp = false)
    {
        _refusals.Add(1, Tag(Tags.Reason, code));
        if (retryByHttp)
        {
            _fallbacks.Add(1, Tag(Tags.Reason, code));
        }
    }

    private static KeyValuePair<string, object?> Tag(string name, string? value) => new(name, value);

    private static void Record(Histogram<double> histogram, RequestFacts facts, TimeSpan took, TagList tags)
    {
        tags.Add(Tags.Status, facts.Status);
        if (facts.Route is not null)
        {
            tags.Add(Tags.Route, facts.Route);
        }

        if (facts.Error is not null)
        {
            tags.Add(Tags.Error, facts.Error);
        }

        histogram.Record(took.TotalSeconds, tags);
    }
}
