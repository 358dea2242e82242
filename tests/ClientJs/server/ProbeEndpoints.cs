using System.Diagnostics.Metrics;
using System.Text;
using Twinwire.Protocol;

namespace Twinwire.JsTestServer;

internal static class ProbeEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("counts/{name}", (string name, Probes probes) => probes.Count(name));
        api.MapPost("counts/{name}", (string name, Probes probes) => probes.Raise(name));
        api.MapGet("subscriptions", CountSubscriptions);
        api.MapPut("gates/{name}", (string name, Probes probes) => probes.Close(name));
        api.MapDelete("gates/{name}", (string name, Probes probes) => probes.Open(name));
        api.MapPost("triggers", async (string topic, IGateway gateway) => await gateway.TriggerSnapshotAsync(topic));
        api.MapPost("diffs", (DiffRequest request) =>
            JsonDiff.TryCreate(Encoding.UTF8.GetBytes(request.From), Encoding.UTF8.GetBytes(request.To), 1 << 24, out var patch)
                ? Results.Bytes(patch, "application/json")
                : Results.UnprocessableEntity());
    }

    private static long CountSubscriptions()
    {
        var count = -1L;
        using var meters = new MeterListener();
        meters.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Name == "twinwire.subscriptions.active")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        meters.SetMeasurementEventCallback<long>((_, value, _, _) => count = value);
        meters.Start();
        meters.RecordObservableInstruments();
        return count;
    }

    private sealed record DiffRequest(string From, string To);
}
