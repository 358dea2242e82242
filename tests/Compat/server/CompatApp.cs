using System.Collections.Concurrent;
using System.Text.Json;
using FluentValidation;
using Twinwire.Support;

namespace Twinwire.CompatServer;

public sealed record Note(string Title);

/// <summary>One set of endpoints behind every format, with limits that are quick to reach.</summary>
public static class CompatApp
{
    public static Task<TestApp> StartAsync(
        Action<RouteGroupBuilder>? map = null,
        Action<IServiceCollection>? services = null,
        Action<WebApplication>? pipeline = null) =>
        TestApp.StartAsync(
            api =>
            {
                api.MapJsonRpc("rpc");
                api.MapTransactionManager("tm");
                api.MapWebSocketApi("legacy");
                api.MapWebSocketApi("keyless", authKeyWait: TimeSpan.Zero);
                api.MapWebSocketApi("patient", authKeyWait: TimeSpan.FromMinutes(1));
                api.MapWireFormat("especial", () => new EspecialFormat());
                MapCalls(api);
                MapValues(api);
                MapMessaging(api);
                map?.Invoke(api);
            },
            options =>
            {
                (options.MaxMessageBytes, options.MaxSocketLength, options.MaxReplyBytes) = (16_384, 1024, 32_768);
                (options.MaxCallsPerConnection, options.MaxSubscriptionsPerConnection, options.MaxJsonDepth) = (8, 2, 8);
            },
            collection =>
            {
                Tokens.AddTo(collection);
                var notes = new InlineValidator<Note> { rules => rules.RuleFor(note => note.Title).NotEmpty() };
                collection.AddSingleton<IValidator<Note>>(notes);
                services?.Invoke(collection);
            },
            web =>
            {
                pipeline?.Invoke(web);
                web.MapGet("/outside", () => "secret");
                web.MapGet("/token/{user}", (string user) => Tokens.For(user));
            });

    private static void MapCalls(RouteGroupBuilder api)
    {
        api.Map("echo/{**rest}", async (HttpRequest request, string? rest) =>
        {
            using var body = new StreamReader(request.Body);
            return new { request.Method, rest, Query = request.QueryString.Value, Body = await body.ReadToEndAsync() };
        });
        api.MapPost("same", (JsonElement value) => value);
        api.MapPost("notes", (Note note) => Results.Created("notes/1", note));
        api.MapGet("me", (HttpContext context) => context.User.Identity!.Name).RequireAuthorization().WithSnapshot();
        api.MapGet("text/{length}", (int length) => new string('x', length));
        api.MapGet("status/{code}", (int code) => Results.StatusCode(code));
        api.MapPost("fail", void () => throw new InvalidOperationException("A fault for the tests."));
        api.MapPost("hang", (CancellationToken cancellation) => Task.Delay(Timeout.Infinite, cancellation));
    }

    private static void MapValues(RouteGroupBuilder api)
    {
        var values = new ConcurrentDictionary<string, JsonElement>();
        api.On("values/{key}")
            .Get((string key, string? body, SnapshotContext snapshot) =>
            {
                if (!values.TryGetValue(key, out var value))
                {
                    return Results.NotFound();
                }

                if (value.ValueKind == JsonValueKind.String && value.ValueEquals("last"))
                {
                    snapshot.End();
                }

                return body is null ? Results.Ok(value) : Results.Ok(new { value, body });
            })
            .Put((string key, JsonElement value) => { values[key] = value; })
            .Delete((string key) => values.TryRemove(key, out _) ? Results.NoContent() : Results.NotFound())
            .Snapshot();
    }

    private static void MapMessaging(RouteGroupBuilder api)
    {
        api.MapPost("rooms/{room}", (string room, GatewayConnection me) => me.JoinAsync(room));
        api.MapPost("tell", (Order order, IGateway gateway) => gateway.Room(order.Room!).SendAsync(order.Name, order.Body));
        api.MapPost("progress", (GatewayConnection me) => me.ReportProgress(50));
        api.MapPost("ask", async (Order order, GatewayConnection me, CancellationToken cancellation) =>
        {
            try
            {
                var answer = await me.CallAsync<JsonElement?>(
                    order.Name, order.Body, order.Method, cancellationToken: cancellation);
                return Results.Ok(new { answer });
            }
            catch (ClientCallException failure)
            {
                return Results.Ok(new { failure.Status, failure.Problem });
            }
        });
    }

    private sealed record Order(string Name, JsonElement? Body = null, string Method = "POST", string? Room = null);
}
