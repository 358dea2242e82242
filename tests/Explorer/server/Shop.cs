using System.Collections.Concurrent;
using System.Security.Claims;

namespace Twinwire.ExplorerServer;

/// <summary>Two gateways and a second Swagger UI, under a path base and a content security policy.</summary>
internal static class Shop
{
    public static WebApplication Build()
    {
        var builder = Hosts.CreateBuilder();
        builder.Services.AddGateway(options => (options.SwaggerPath, options.MaxSocketLength) = ("/swagger", 4096))
            .DeclareEvent<Chime>("door/chime", "Somebody is at the door.");
        builder.Services.ConfigureSwaggerGen(swagger => swagger.UseOneOfForPolymorphism());

        var app = builder.Build();
        app.Use((context, next) =>
        {
            context.Response.Headers.ContentSecurityPolicy = "script-src 'self'";
            return next(context);
        });
        app.UsePathBase("/shop").UseRouting().UseAuthentication().UseAuthorization();
        app.UseGatewaySwaggerUI(ui =>
        {
            ui.RoutePrefix = "own/pages";
            ui.SwaggerEndpoint("../../swagger/v1/swagger.json", "Own");
        });

        var api = app.MapGateway("/api");
        MapNotes(api);
        MapOrders(api);
        MapConnection(api);
        app.MapGateway("/api/inner").On("where")
            .Get((GatewayConnection? me) => me is null ? "by HTTP" : "on the socket").Snapshot();
        return app;
    }

    private static void MapNotes(RouteGroupBuilder api)
    {
        var notes = new ConcurrentDictionary<string, Note>();
        api.On("notes/{name}")
            .Get((string name, int? skip, SnapshotContext context) =>
            {
                var note = notes.GetValueOrDefault(name) ?? new([], Status: 404);
                if (note.IsLast)
                {
                    context.End();
                }

                return note.Status == 200
                    ? Results.Ok(note.Lines.Skip(skip ?? 0))
                    : Results.Problem(note.Lines.FirstOrDefault(), statusCode: note.Status);
            }, get => get.Produces<string[]>().WithSummary("Read a note"))
            .Put((string name, Note note) => { notes[name] = note; })
            .Snapshot();
    }

    private static void MapOrders(RouteGroupBuilder api)
    {
        var orders = new ConcurrentQueue<Order>();
        api.On("orders")
            .Get(orders.ToArray)
            .Post((Order order) =>
            {
                orders.Enqueue(order);
                return order;
            }, post => post.EmitOnSuccess("orders/placed").EmitOnFailure("orders/failed"))
            .Snapshot();
        api.On("shelves/{row}/{place?}").Get((string row, string? place) => row + place).Snapshot();
        api.On("echo").Post((Order order) => $"Number {order.Number}");
        api.On("files").Post((IFormFile file) => file.Length).DisableAntiforgery();
        api.On("count").Get(() => AsyncEnumerable.Range(1, 2));
    }

    private static void MapConnection(RouteGroupBuilder api)
    {
        api.On("me").Get((ClaimsPrincipal user) => new { user.Identity?.Name }).Snapshot().RequireAuthorization();
        api.On("rooms").Get((GatewayConnection me) => me.Rooms).Snapshot();
        api.On("rooms/{room}").Post((string room, GatewayConnection me) => me.JoinAsync(room));
        api.On("door")
            .Post(async (GatewayConnection me, IGateway gateway) =>
            {
                me.ReportProgress(50);
                await gateway.Connection(me.Id).SendAsync("door/chime", new Chime(2, new(1, null), [null], [null]));
                return await me.CallAsync<bool>("confirm", "Open it?");
            })
            .Delete((GatewayConnection me) => me.CloseAsync(4000, "Closed", reconnect: false));
    }
}
