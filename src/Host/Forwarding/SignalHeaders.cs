using System.Text;

namespace Twinwire.Host;

/// <summary>Carries out what an upstream asks for in its response headers, and keeps those from the caller.</summary>
internal sealed class SignalHeaders(IGateway gateway, ILogger<SignalHeaders> logger)
{
    public static bool IsSignal(string header) => header.StartsWith("Twinwire-", StringComparison.OrdinalIgnoreCase);

    public async Task TakeAsync(Exchange exchange, HttpResponseMessage response)
    {
        foreach (var (name, values) in response.Headers.NonValidated.Where(header => IsSignal(header.Key)).ToList())
        {
            response.Headers.Remove(name);

            // A read that triggered its own path would run for ever, and one that sent an event would do so once per watcher.
            foreach (var value in exchange.Snapshot.IsSubscription ? [] : values.ToArray())
            {
                if (await TryRunAsync(name, value, GatewayConnection.Of(exchange.Context)) is { } fault)
                {
                    logger.SignalIgnored(name, exchange.Context.Request.Path, fault);
                }
            }
        }
    }

    private static string[] Items(string list) =>
        list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The upstream has done its work, so a faulty header must not fail the call.</summary>
    private async Task<string?> TryRunAsync(string name, string value, GatewayConnection? caller)
    {
        try
        {
            switch (name.ToUpperInvariant())
            {
                case "TWINWIRE-TRIGGER":
                    var topics = Items(value).ToLookup(Topics.FaultOf);
                    await Task.WhenAll(topics[null].Select(topic => gateway.TriggerSnapshotAsync(topic)));
                    return topics.FirstOrDefault(faulty => faulty.Key is not null)?.Key;
                case "TWINWIRE-EVENT":
                    return await Announcement.RunAsync<Event>(Encoding.UTF8.GetBytes(value), gateway);
                case "TWINWIRE-JOIN":
                    await Task.WhenAll(Items(value).Select(room => gateway.Connection(caller?.Id).JoinAsync(room)));
                    return null;
                case "TWINWIRE-LEAVE":
                    await Task.WhenAll(Items(value).Select(room => gateway.Connection(caller?.Id).LeaveAsync(room)));
                    return null;
                default:
                    return "The gateway knows Twinwire-Trigger, Twinwire-Event, Twinwire-Join and Twinwire-Leave.";
            }
        }
        catch (InvalidOperationException limit)
        {
            return limit.Message;
        }
    }
}
