using System.Collections.Concurrent;
using System.Security.Claims;

namespace Twinwire.JsTestServer;

internal static class SnapshotEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        var values = new ConcurrentDictionary<string, StoredValue>();

        // A read takes its value and then passes the gate named by its key, so a test can hold up an old value.
        async Task<IResult> Read(string key, Probes probes, CancellationToken cancellation)
        {
            var value = values.GetValueOrDefault(key);
            probes.Raise("reads");
            await probes.PassAsync(key, cancellation);
            return value switch
            {
                null => Results.NotFound(),
                { Status: { } status } => Results.Problem("As the test asked.", statusCode: status),
                _ => Results.Bytes(value.Bytes, value.ContentType),
            };
        }

        api.MapGet("values/{key}", Read).WithSnapshot();
        api.MapPut("values/{key}", async (string key, int? status, HttpRequest request) =>
        {
            values[key] = new(await request.ReadBytesAsync(), request.ContentType, status);
        });
        api.MapDelete("values/{key}", (string key) => values.TryRemove(key, out _));

        // Each write to a key also refreshes these.
        api.MapGet("values/{key}/private", Read).WithSnapshot(s => s.DependsOn("values/{key}")).RequireAuthorization();
        api.MapGet("values/{key}/once", (string key, SnapshotContext snapshot) =>
        {
            snapshot.End();
            return new { key };
        }).WithSnapshot();

        api.MapGet("viewer", (ClaimsPrincipal user, Probes probes) =>
        {
            probes.Raise($"viewed-by-{user.Identity?.Name ?? "nobody"}");
            return new { user.Identity?.Name };
        }).WithSnapshot();
        api.MapGet("restless", (Probes probes) =>
            new { Read = probes.Raise("restless"), Padding = new string('x', 100_000) }).WithSnapshot();
    }

    private sealed record StoredValue(byte[] Bytes, string? ContentType, int? Status);
}
