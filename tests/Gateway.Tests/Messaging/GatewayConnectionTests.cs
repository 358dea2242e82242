using System.Net;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Mvc;
using static Twinwire.Tests.Messaging.MessagingApp;

namespace Twinwire.Tests.Messaging;

public sealed class GatewayConnectionTests
{
    private static Task<MessagingApp> StartWithEndpointsAsync() => StartAsync(
        api =>
        {
            api.On("required").Post((GatewayConnection me) => me.Id);
            api.On("grouped").Post(([AsParameters] Arguments arguments) => arguments.Me.Id);
            api.On("optional").Post((GatewayConnection? me) => me?.Id ?? "none");
            api.On("large").Get((GatewayConnection me) => new string('x', 100_000)).Snapshot();
            api.On("mine").Get((GatewayConnection me) => me.Rooms).Snapshot(snapshot => snapshot.DependsOn("rooms"));
            api.On("facts").Get((GatewayConnection me) =>
                $"{me.UserId} {me.Address} {me.Headers["x-app"]} {me.Query["v"]} {me.Parameters["theme"]} {me.MessageId}");
            api.On("quit").Post(async (GatewayConnection me) =>
            {
                await me.CloseAsync(4000, new string('ż', 100), reconnect: false);
                return "bye";
            });
        },
        setup: gateway => gateway.Services.AddOnlyController<ConnectionController>(),
        pipeline: app => app.MapControllers());

    [Theory]
    [InlineData("required", true)]
    [InlineData("grouped", true)]
    [InlineData("optional", false)]
    [InlineData("controller/required", true)]
    [InlineData("controller/optional", false)]
    public async Task A_required_connection_makes_an_endpoint_socket_only(string path, bool required)
    {
        await using var app = await StartWithEndpointsAsync();
        var (socket, connection) = await app.ConnectAsync();

        var response = await app.Server.Http.PostAsync(path, null);

        Assert.Equal(connection.Id, (await socket.CallAsync("POST", path)).Text());
        Assert.Equal(required ? HttpStatusCode.BadRequest : HttpStatusCode.OK, response.StatusCode);
        Assert.Equal(
            required ? "socket_required" : "none",
            required
                ? (string?)(await response.Content.ReadFromJsonAsync<JsonObject>())!["code"]
                : await response.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task A_large_result_of_a_socket_only_endpoint_is_never_left_to_be_fetched()
    {
        await using var app = await StartWithEndpointsAsync();
        var (socket, _) = await app.ConnectAsync();

        Assert.Equal(100_000, (await socket.CallAsync("GET", "large")).Text()!.Length);
        Assert.Equal(100_000, (await socket.SubscribeAsync(1, "large")).Text()!.Length);
    }

    [Fact]
    public async Task A_live_handler_gets_its_subscribers_connection()
    {
        await using var app = await StartWithEndpointsAsync();
        var (socket, _) = await app.ConnectAsync(room: "a");

        Assert.Equal("""["a"]""", (await socket.SubscribeAsync(1, "mine")).Body());
        await socket.CallAsync("POST", "rooms/b");
        Assert.Equal("""["a","b"]""", (await socket.ReceiveAsync(1)).Body());
    }

    [Fact]
    public async Task A_connection_tells_its_handshake_parameters_call_and_traffic()
    {
        await using var app = await StartWithEndpointsAsync();
        using var socket = await RawSocket.ConnectAsync(new Uri(app.Server.Url, "?v=2"), ("X-App", "board"));
        string[] sent =
        [
            $$$"""{"type":"hello","token":"{{{app.Token("alice")}}}","params":{"theme":"dark"}}""",
            """{"id":42,"method":"GET","path":"facts"}""",
        ];

        await socket.SendAsync(sent[0]);
        await socket.SendAsync(sent[1]);

        Assert.Equal("alice 127.0.0.1 board 2 dark 42", (await socket.ReceiveAsync(42)).Text());
        Assert.Equal(
            new ConnectionTraffic
            {
                MessagesReceived = 2,
                BytesReceived = sent.Sum(Encoding.UTF8.GetByteCount),
                MessagesSent = 2,
                BytesSent = socket.Frames.Sum(Encoding.UTF8.GetByteCount),
            },
            app.Gateway.Connections.Single().Traffic);
    }

    [Fact]
    public async Task A_handler_that_closes_its_own_connection_still_answers()
    {
        await using var app = await StartWithEndpointsAsync();
        var (socket, _) = await app.ConnectAsync();

        Assert.Equal("bye", (await socket.CallAsync("POST", "quit")).Text());

        Assert.False((bool)(await socket.ReceiveAsync("bye"))["reconnect"]!);
        Assert.Equal(4000, await socket.ClosedAsync());
        Assert.Equal(new string('ż', 61), socket.Socket.CloseStatusDescription);
    }

    [Fact]
    public async Task Closing_a_user_closes_all_their_sockets_and_no_other()
    {
        await using var app = await StartWithEndpointsAsync();
        var (first, _) = await app.ConnectAsync("alice");
        var (expired, _) = await app.ConnectAsync("alice", tokenSeconds: 5);
        var (_, bob) = await app.ConnectAsync("bob");
        app.Time.Advance(TimeSpan.FromSeconds(5));

        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => bob.CloseAsync(1006));
        await app.Gateway.User("alice").CloseAsync();

        Assert.Equal([bob], app.Gateway.Connections);
        Assert.Equal((1000, 1000), (await first.ClosedAsync(), await expired.ClosedAsync()));
    }

    internal sealed record Arguments(GatewayConnection Me);

    [ApiController]
    [Route("/api/controller")]
    internal sealed class ConnectionController : ControllerBase
    {
        [HttpPost("required")]
        public IActionResult Required(GatewayConnection me) => Content(me.Id);

        [HttpPost("optional")]
        public IActionResult Optional(GatewayConnection? me) => Content(me?.Id ?? "none");
    }
}
