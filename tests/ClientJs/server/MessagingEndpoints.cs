using System.Text.Json;

namespace Twinwire.JsTestServer;

internal static class MessagingEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapPost("events", async (Order order, IGateway gateway, GatewayConnection? me) =>
        {
            for (var number = 1; number <= (order.Count ?? 1); number++)
            {
                object? body = order.Count is null ? order.Body : new { number, order.Body };
                await Pick(gateway, order, me).SendAsync(order.Name, body, order.LatestKey);
            }
        });
        api.MapPost("client-calls", async (Order order, IGateway gateway, CancellationToken cancellation) =>
            from result in await Pick(gateway, order, null)
                .CallAsync<JsonElement?>(order.Name, order.Body, order.Method ?? "POST", cancellationToken: cancellation)
            select new { result.Value, result.Error?.Failure, result.Error?.Status, result.Error?.Problem });
        api.MapPost("ask-me", (GatewayConnection me) => me.CallAsync<JsonElement?>("question"));
        api.MapPost("closings", (Closing closing, IGateway gateway) =>
            gateway.Connection(closing.Id).CloseAsync(closing.Code, closing.Reason, closing.Reconnect));

        api.MapPost("rooms/{room}", JoinAsync);
        api.MapDelete("rooms/{room}", (string room, GatewayConnection me) => me.LeaveAsync(room));
        api.MapGet("rooms/{room}", async (string room, IGateway gateway) =>
                (await gateway.Room(room).ListAsync()).Select(each => each.UserId))
            .WithSnapshot(s => s.DependsOnRoom("{room}"));

        api.MapGet("wire", (GatewayConnection? me) => me is null ? "http" : "ws");
        api.MapGet("own-id", (GatewayConnection me) => new { me.Id }).WithSnapshot();
        api.MapPost("socket-only/{name}", async (string name, HttpRequest request, GatewayConnection me, Probes probes) =>
            new { me.Id, Runs = probes.Raise(name), (await request.ReadBytesAsync()).Length });
        api.MapGet("facts", (GatewayConnection me, IGateway gateway) => new
        {
            me.Id,
            me.UserId,
            Address = me.Address?.ToString(),
            Host = me.Headers.Host.ToString(),
            Tenant = me.Query["tenant"].ToString(),
            me.Parameters,
            me.GetData<TestHooks.Team>()?.Name,
            me.MessageId,
            me.Rooms,
            me.Traffic,
            Timed = me.RoundTripTime is not null,
            Found = me.Equals(gateway.FindConnection(me.Id)) && gateway.Connections.Contains(me),
            gateway.Totals,
        });

        api.MapPost("orders", (int stock) => stock switch
            {
                < 0 => throw new KeyNotFoundException("There is no such article."),
                0 => Results.NoContent(),
                _ => Results.Ok(new { stock }),
            })
            .EmitOnSuccess("ordered", skipEmpty: true)
            .EmitOnFailure("order-failed");
    }

    /// <summary>Passes the room's gate, and fails if a test has raised the counter <c>refuse-room-run-status</c>.</summary>
    private static async Task<IResult> JoinAsync(string room, GatewayConnection me, Probes probes, CancellationToken cancellation)
    {
        var run = probes.Raise($"joins-{room}");
        await probes.PassAsync(room, cancellation);
        foreach (var status in (int[])[403, 429, 503])
        {
            if (probes.Count($"refuse-{room}-{run}-{status}") > 0)
            {
                return Results.StatusCode(status);
            }
        }

        await me.JoinAsync(room);
        return Results.NoContent();
    }

    private static Audience Pick(IGateway gateway, Order order, GatewayConnection? me) => (order switch
    {
        { Connection: { } id } => gateway.Connection(id),
        { User: { } user } => gateway.User(user),
        { Room: { } room } => gateway.Room(room),
        { Team: { } team } => gateway.All.Where(each => each.GetData<TestHooks.Team>()?.Name == team),
        _ => gateway.All,
    }).Except(order.ExceptMe ? me : null);

    /// <summary>An event to send or a call to make, and to whom.</summary>
    private sealed record Order(
        string Name,
        JsonElement? Body,
        string? Connection,
        string? User,
        string? Room,
        string? Team,
        bool ExceptMe,
        int? Count,
        string? LatestKey,
        string? Method);

    private sealed record Closing(string Id, int Code, string Reason, bool Reconnect);
}
