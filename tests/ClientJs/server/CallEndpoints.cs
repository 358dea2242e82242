using System.Collections.Concurrent;
using System.Security.Claims;

namespace Twinwire.JsTestServer;

internal static class CallEndpoints
{
    private enum Urgency
    {
        Low,
        VeryHigh,
    }

    public static void Map(IEndpointRouteBuilder api)
    {
        api.Map("describe/{**rest}", async (HttpRequest request, string? rest) => new
        {
            request.Method,
            Rest = rest,
            Query = request.Query.ToDictionary(pair => pair.Key, pair => pair.Value.ToArray()),
            Headers = request.Headers.ToDictionary(pair => pair.Key.ToLowerInvariant(), pair => pair.Value.ToString()),
            Length = (await request.ReadBytesAsync()).Length,
        });
        api.MapPost("echo", async (HttpRequest request) => Results.Bytes(await request.ReadBytesAsync(), request.ContentType));
        api.MapPost("form", (IFormCollection form) =>
            new { Title = form["title"].ToString(), Files = form.Files.Select(file => file.Length) }).DisableAntiforgery();
        api.MapPost("tickets", (Ticket ticket) => Results.Created("/api/tickets/7", ticket));
        api.MapGet("bind", (int? count, bool? done, string? text, int[] tag) => new { count, done, text, tag });
        api.MapPost("numbers", (Numbers numbers) => numbers);
        api.MapGet("text", (int length) => new string('x', length));
        api.MapGet("redirect", () => Results.Redirect("/"));
        api.MapGet("problem", () => Results.Problem(
            "That is taken.", statusCode: 409, extensions: new Dictionary<string, object?> { ["code"] = "taken" }));
        api.MapGet("me", (ClaimsPrincipal user) => new { user.Identity?.Name });
        api.Map("private", (ClaimsPrincipal user) => new { user.Identity?.Name }).RequireAuthorization();
        api.Map("gated/{gate}", async (string gate, Probes probes, UnitOfWork work, CancellationToken cancellation) =>
        {
            probes.Raise($"runs-{gate}");
            await probes.PassAsync(gate, cancellation);
            return work.Id;
        });

        var logs = new ConcurrentDictionary<string, ConcurrentQueue<int>>();
        api.MapGet("logs/{name}", (string name) => logs.GetValueOrDefault(name)?.ToArray() ?? []);
        api.MapPost("logs/{name}", (string name, LogEntry entry) => logs.GetOrAdd(name, _ => new()).Enqueue(entry.Number));
    }

    public static async Task<byte[]> ReadBytesAsync(this HttpRequest request)
    {
        using var bytes = new MemoryStream();
        await request.Body.CopyToAsync(bytes);
        return bytes.ToArray();
    }

    private sealed record Ticket(string ShortTitle, Urgency HowUrgent);

    private sealed record Numbers(long Whole, decimal Fraction);

    private sealed record LogEntry(int Number);
}
