namespace Twinwire.ClientDotNet.Tests.Messaging;

public sealed class LifecycleTests
{
    [Fact]
    public async Task A_hook_can_call_the_client_send_events_and_give_data_ahead_of_its_welcome()
    {
        await using var site = await StartAsync(async context =>
        {
            await context.Connection.SendAsync("note", "early");
            context.Welcome = $"{context.Connection.UserId} on {await context.Connection.CallAsync<string>("device")}";
        });
        var heard = new Heard<string?>();

        site.Client(new()
        {
            Token = Site.TokenOf("ann"),
            Setup = client =>
            {
                client.OnCall<object?, string>("device", _ => "a phone");
                client.OnEvent<string>("note", heard.Enqueue);
                client.OnConnect(connection => heard.Enqueue($"{connection.GetWelcome<string>()}, {client.State}"));
            },
        });

        Assert.Equal(["early", "ann on a phone, Connected"], await heard.UntilAsync(2));
    }

    [Fact]
    public async Task Listeners_tell_a_first_connection_from_a_reconnect_and_a_reset_starts_over()
    {
        await using var site = await Site.StartAsync(_ => { });
        var (client, heard) = (await site.ConnectAsync(), new Heard<ConnectedInfo>());
        client.OnConnect(heard.Enqueue);
        Assert.Equal(site.Gateway.Connections[0].Id, (await heard.UntilAsync(1))[0].Id);

        site.Relay.Cut();
        await heard.UntilAsync(2);
        await client.ResetAsync();

        Assert.Equal([false, true, false], (await heard.UntilAsync(3)).Select(each => each.IsReconnect));
        Assert.Equal(3, heard.DistinctBy(each => each.Id).Count());
        Assert.All(heard, each => Assert.Null(each.GetWelcome<string>()));
    }

    [Fact]
    public async Task The_server_knows_the_facts_of_the_connection()
    {
        await using var site = await Site.StartAsync(api => api.On("me").Get((GatewayConnection me) =>
            $"{me.UserId} {me.Address} {me.Parameters["app"]} {me.Query["tenant"]} {me.Query.ContainsKey("hello")} {me.MessageId}"
            + $" {me.Traffic.MessagesReceived}"));
        await using var client = new GatewayClient(
            $"{site.Relay.Url}?tenant=a%26b",
            new() { Token = Site.TokenOf("ann"), Parameters = new Dictionary<string, string> { ["app"] = "1.4" } });

        Assert.Equal("ann 127.0.0.1 1.4 a&b True 1 2", await client.Api("me").GetAsync<string>());
    }

    [Theory]
    [InlineData(0, 403, "Not today.")]
    [InlineData(5000, 400, "params")]
    public async Task A_refusal_stops_the_client_with_its_problem_until_a_reset(int parameterLength, int status, string detail)
    {
        await using var site = await StartAsync(context => Task.Run(() => context.Refuse("Not today.")));
        var client = site.Client(new() { Parameters = new Dictionary<string, string> { ["p"] = new('x', parameterLength) } });
        var errors = client.HearErrors();

        var (state, error) = (await errors.UntilAsync(1))[0];

        Assert.Equal((ConnectionState.Closed, status, 1), (state, ((GatewayStatusException)error).Status, site.SocketsOpened));
        Assert.Contains(detail, error.Message);
        await client.ResetAsync();
        await errors.UntilAsync(2);
        Assert.Equal(2, site.SocketsOpened);
    }

    [Theory]
    [InlineData(4000, true)]
    [InlineData(4401, true)]
    [InlineData(4403, true)]
    [InlineData(1000, false)]
    public async Task The_applications_close_reaches_listeners_and_alone_decides_on_coming_back(int code, bool reconnect)
    {
        await using var site = await Site.StartAsync(_ => { });
        var client = await site.SignInAsync("ann");
        var errors = client.HearErrors();

        await site.Gateway.User("ann").CloseAsync(code, "Moved.", reconnect);

        var (state, error) = (await errors.UntilAsync(1))[0];
        var lost = Assert.IsType<GatewayConnectionLostException>(error);
        Assert.Equal((code, "Moved."), (lost.CloseCode, lost.CloseReason));
        Assert.Equal(reconnect ? ConnectionState.Reconnecting : ConnectionState.Closed, state);
        await (reconnect ? Task.CompletedTask : client.ResetAsync());
        await client.ReachAsync(ConnectionState.Connected);
        Assert.Equal(2, site.SocketsOpened);
    }

    [Fact]
    public async Task A_dismissal_holds_on_a_long_lived_connection_whose_close_frame_is_lost()
    {
        await using var server = await ScriptedServer.StartAsync();
        var clock = new Clock();
        var (client, peer) = await server.ConnectAsync(new() { TimeProvider = clock });
        await clock.PassAsync(TimeSpan.FromSeconds(5));

        await peer.SendAsync("""{"type":"bye","reconnect":false}""");
        await peer.RoundTripAsync(client);
        peer.Cut();

        await client.ReachAsync(ConnectionState.Closed);
    }

    [Fact]
    public async Task A_client_without_a_token_stops_at_the_sign_in_deadline()
    {
        await using var site = await Site.StartAsync(
            _ => { }, options => options.AuthenticateWithin = TimeSpan.FromMilliseconds(50));
        var errors = site.Client().HearErrors();

        await Wait.UntilAsync(() => errors.Any(each => each.State == ConnectionState.Closed));

        Assert.Equal((4401, 1), ((errors.Last().Error as GatewayConnectionLostException)?.CloseCode, site.SocketsOpened));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_client_past_a_cap_keeps_trying_until_there_is_room(bool anonymousCap)
    {
        await using var site = await Site.StartAsync(
            _ => { }, options => _ = anonymousCap ? options.MaxAnonymousConnections = 1 : options.MaxConnections = 1);
        var first = await site.ConnectAsync();

        var second = site.Client();
        await Wait.UntilAsync(() => site.SocketsOpened >= 4);
        Assert.Equal(ConnectionState.Connecting, second.State);
        await first.DisposeAsync();

        await second.ReachAsync(ConnectionState.Connected);
    }

    private static Task<Site> StartAsync(Func<ConnectedContext, Task> hook) =>
        Site.StartAsync(_ => { }, services: services => services.AddGateway().OnConnected(hook));
}
