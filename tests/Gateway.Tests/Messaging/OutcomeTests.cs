using System.Text.Json.Nodes;
using static Twinwire.Tests.Messaging.MessagingApp;

namespace Twinwire.Tests.Messaging;

public sealed class OutcomeTests
{
    private static IResult Act(string how) => how switch
    {
        "ok" => Results.Ok(new { NewId = 7 }),
        "text" => Results.Text("saved"),
        "empty" => Results.NoContent(),
        "null" => Results.Text("null", "application/json"),
        "conflict" => Results.Conflict(),
        "missing" => throw new FileNotFoundException("No such file."),
        "io" => throw new EndOfStreamException("secret"),
        _ => throw new InvalidOperationException("secret"),
    };

    private static Task<MessagingApp> StartWithOutcomesAsync() => StartAsync(
        api =>
        {
            api.On("act/{room}/{how}").Any(Act)
                .EmitOnSuccess(
                    "done", (gateway, context) => gateway.Room((string)context.Request.RouteValues["room"]!), skipEmpty: true)
                .EmitOnFailure("failed", (gateway, _) => gateway.All);
            api.On("own/{how}").Post(Act).EmitOnSuccess("done");
            api.On("guarded").Post(() => 1).RequireAuthorization().EmitOnFailure("failed", (gateway, _) => gateway.All);
            api.On("faulty").Post(() => 1).EmitOnSuccess("done", (_, _) => throw new InvalidOperationException());
        },
        setup: gateway => gateway.MapException<IOException>(503, "storage").MapException<FileNotFoundException>(404, "no_file"),
        pipeline: app => app.Use(async (context, next) =>
        {
            await next(context);
            if (context.Request.Query.ContainsKey("rollback"))
            {
                throw new InvalidOperationException("The commit failed.");
            }
        }));

    private static async Task<(int Status, string Body)> PostAsync(MessagingApp app, string wire, string path)
    {
        if (wire == "http")
        {
            var response = await app.Server.Http.PostAsync(path, null);
            return ((int)response.StatusCode, await response.Content.ReadAsStringAsync());
        }

        var reply = await (await app.OpenAsync()).CallAsync("POST", path);
        return (reply.Status(), reply.Body() ?? "");
    }

    [Theory]
    [InlineData("ws")]
    [InlineData("http")]
    public async Task Declared_events_carry_the_reply_or_the_problem(string wire)
    {
        await using var app = await StartWithOutcomesAsync();
        var (listener, _) = await app.ConnectAsync(room: "lobby");

        await app.Server.Http.GetAsync("act/lobby/ok");
        foreach (var silent in new[] { "act/lobby/empty", "act/lobby/null", "act/other/ok", "guarded" })
        {
            await PostAsync(app, wire, silent);
        }

        Assert.Equal("""done {"newId":7}""", await EventAfterAsync("ok"));
        Assert.Equal("done \"saved\"", await EventAfterAsync("text"));
        Assert.Equal("failed 409 ", await EventAfterAsync("conflict"));
        Assert.Equal("failed 404 no_file", await EventAfterAsync("missing"));
        Assert.Equal("failed 500 internal_error", await EventAfterAsync("bug"));
        Assert.Equal("failed 500 internal_error", await EventAfterAsync("empty?rollback"));
        Assert.Empty(await listener.DrainAsync());
        Assert.DoesNotContain(listener.Frames, frame => frame.Contains("secret", StringComparison.Ordinal));

        async Task<string> EventAfterAsync(string how)
        {
            await PostAsync(app, wire, $"act/lobby/{how}");
            var message = await listener.ReceiveAsync("event");
            return (string?)message["name"] == "done"
                ? $"done {message.Body()}"
                : $"failed {message["body"]!["status"]} {message.Problem()}";
        }
    }

    [Fact]
    public async Task By_default_the_event_goes_to_the_caller()
    {
        await using var app = await StartWithOutcomesAsync();
        var (caller, _) = await app.ConnectAsync("alice");
        var (otherTab, _) = await app.ConnectAsync("alice");
        var (bob, _) = await app.ConnectAsync("bob");

        await caller.CallAsync("POST", "own/empty");
        Assert.Equal(("done", ""), (await EventsAsync(caller), await EventsAsync(otherTab)));

        app.Server.Http.DefaultRequestHeaders.Authorization = new("Bearer", app.Token("alice"));
        await app.Server.Http.PostAsync("own/ok", null);
        await otherTab.ReceiveAsync("event");
        Assert.Equal("", await EventsAsync(bob));
    }

    [Fact]
    public async Task A_fault_in_picking_the_audience_is_logged_and_the_write_still_succeeds()
    {
        await using var app = await StartWithOutcomesAsync();

        Assert.Equal((200, "1"), await PostAsync(app, "ws", "faulty"));
        Assert.Single(app.Server.Logs.Errors);
    }

    [Theory]
    [InlineData("ws", "missing", 404, "no_file", "No such file.")]
    [InlineData("http", "missing", 404, "no_file", "No such file.")]
    [InlineData("ws", "io", 503, "storage", null)]
    [InlineData("http", "io", 503, "storage", null)]
    [InlineData("ws", "bug", 500, "internal_error", null)]
    public async Task An_exception_gets_the_status_and_code_of_its_nearest_mapped_type(
        string wire, string how, int status, string code, string? detail)
    {
        await using var app = await StartWithOutcomesAsync();

        var answer = await PostAsync(app, wire, $"own/{how}");

        var problem = JsonNode.Parse(answer.Body)!;
        Assert.Equal((status, code, detail), (answer.Status, (string?)problem["code"], (string?)problem["detail"]));
        Assert.Equal(status >= 500 ? 1 : 0, app.Server.Logs.Errors.Count());
    }
}
