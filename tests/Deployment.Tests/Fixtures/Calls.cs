namespace Twinwire.Deployment.Tests;

/// <summary>How a request looked to its handler.</summary>
internal sealed record Where(string Protocol, string Scheme, string PathBase);

internal static class Calls
{
    public static Task<GatewayResponse<Where>> WhereAsync(this GatewayClient client, Wire wire) =>
        client.FetchAsync<Where>("where", null, new() { Use = wire });

    public static async Task<string> NodeOfSocketAsync(this GatewayClient client) =>
        (await client.WhereAsync(Wire.WebSocket)).Headers["x-node"];

    /// <summary>Writes, watches and reads a small value by the socket, and then a large one by HTTP.</summary>
    public static async Task AssertBothWiresWorkAsync(this GatewayClient client, Uri site)
    {
        using var seen = new Seen<Value>(client, "values/x");
        await seen.UntilAsync(snapshot => snapshot.Status == 404);
        foreach (var (value, wire) in new[] { (new Value(1), Wire.WebSocket), (Value.Large(2, 2_000_000), Wire.Http) })
        {
            var written = await client.FetchAsync<object>("values/x", value, new() { Method = HttpMethod.Put });
            Assert.Equal((wire, $"{site}api/values/x"), (written.Wire, written.Headers["location"]));
            await seen.ReachAsync(value);
            var read = await client.FetchAsync<Value>("values/x");
            Assert.Equal((wire, value), (read.Wire, read.Data));
        }
    }
}
