using System.Security.Claims;
using System.Text.Json;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Twinwire.DeployedApp;

internal static class Endpoints
{
    public static void Map(RouteGroupBuilder api)
    {
        api.On("where").Get((HttpRequest request, ClaimsPrincipal user) =>
            new { request.Protocol, request.Scheme, PathBase = request.PathBase.Value, User = IdOf(user) });
        api.On("echo").Post((JsonElement body) => body);
        api.On("burst/{count:int}").Post((int count, GatewayConnection me) =>
            Task.WhenAll(Enumerable.Range(0, count).Select(n => me.SendAsync("burst", n))));

        api.On("values/{key:alpha}").Get(Read, get => get.WithName("value")).Put(Write).Snapshot();
        api.On("private/{key:alpha}").Get(Read).Put(Write).Snapshot().RequireAuthorization();
        api.On("counter").Get(ReadCounterAsync).Post(RaiseCounterAsync).Snapshot();
        MapSlowWrite(api);
    }

    private static string? IdOf(ClaimsPrincipal user) => user.FindFirstValue(ClaimTypes.NameIdentifier);

    private static IResult Read(string key, Store store) =>
        store.Read(key) is { } json ? Results.Text(json, "application/json") : Results.NotFound();

    private static IResult Write(string key, JsonElement value, Store store)
    {
        store.Write(key, value.GetRawText());
        return Results.CreatedAtRoute("value", new { key });
    }

    /// <summary>Every other value is too large for the socket, and too unlike the rest for a patch.</summary>
    private static async Task<object> ReadCounterAsync(Store store)
    {
        await DawdleAsync();
        var n = store.Counter;
        await DawdleAsync();
        return new { n, Padding = n % 2 == 0 ? string.Concat(Enumerable.Repeat($"{n:0000}-", 15_000)) : "" };
    }

    private static async Task RaiseCounterAsync(Store store)
    {
        await DawdleAsync();
        store.RaiseCounter();
        await DawdleAsync();
    }

    private static Task DawdleAsync() => Task.Delay(Random.Shared.Next(10));

    /// <summary>A POST that ends two seconds after the node is told to stop, and tells its health then.</summary>
    private static void MapSlowWrite(RouteGroupBuilder api)
    {
        var begun = 0;
        api.On("slow").Get(() => Volatile.Read(ref begun)).Post(
            async (IHostApplicationLifetime host, HealthCheckService health, CancellationToken cancellation) =>
            {
                Interlocked.Increment(ref begun);
                await Task.Delay(Timeout.Infinite, host.ApplicationStopping)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                await Task.Delay(TimeSpan.FromSeconds(2), cancellation);
                return $"{(await health.CheckHealthAsync(cancellation)).Entries["twinwire"].Status}";
            });
    }
}
