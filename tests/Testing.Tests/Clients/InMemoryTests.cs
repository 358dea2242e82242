using System.Collections.Concurrent;
using Microsoft.AspNetCore.TestHost;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Twinwire.Testing.Tests.Clients;

public sealed class InMemoryTests
{
    [Fact]
    public async Task Events_streams_and_other_peoples_writes_reach_a_client()
    {
        using var app = new WebApplicationFactory<Program>().WithTestUsers();
        await using var alice = app.CreateGatewayClient(user: "alice");
        await using var bob = app.CreateGatewayClient(user: "bob");
        var (heard, notes) = (new TaskCompletionSource<string>(), -1);
        alice.OnEvent<string>("note", heard.SetResult);
        alice.OnSnapshot<int>("notes", snapshot => notes = snapshot.Data);
        await alice.WaitUntilConnectedAsync();

        await app.Gateway().User("alice").SendAsync("note", "Hello");
        await bob.Api("notes").PostAsync();

        Assert.Equal("Hello", await heard.Task.InTime());
        await Wait.UntilAsync(() => notes == 1);
        Assert.Equal(Enumerable.Range(0, 100), await alice.StreamAsync<int>("count").ToArrayAsync());
    }

    [Theory]
    [InlineData(1, Wire.WebSocket)]
    [InlineData(50_000, Wire.WebSocket)]
    [InlineData(2_000_000, Wire.Http)]
    public async Task Bodies_of_any_size_use_the_applications_JSON_settings(int length, Wire wire)
    {
        using var app = new WebApplicationFactory<Program>();
        await using var client = app.CreateGatewayClient();
        await client.WaitUntilConnectedAsync();

        var response = await client.FetchAsync<Dictionary<string, string>>("echo", new { LongText = new string('x', length) });

        Assert.Equal((length, wire), (response.Data["long_text"].Length, response.Wire));
    }

    [Fact]
    public async Task Closing_from_either_side_is_orderly_and_a_reconnect_joins_again()
    {
        var (codes, logs) = (new ConcurrentQueue<int>(), new LogRecorder());
        using var app = new WebApplicationFactory<Program>().WithWebHostBuilder(host => host.ConfigureTestServices(services =>
            services.AddSingleton<ILoggerProvider>(logs).AddGateway()
                .OnDisconnected(context => Task.Run(() => codes.Enqueue(context.Code)))));
        var client = app.CreateGatewayClient();
        GatewayConnectionLostException? lost = null;
        client.OnState((_, error) => lost ??= error as GatewayConnectionLostException);
        await client.JoinAsync("rooms/lobby");

        await app.Gateway().All.CloseAsync(4000, "Moved.");
        await Wait.UntilAsync(() => lost is not null && !codes.IsEmpty && app.Gateway().Totals.Rooms == 1);
        await client.DisposeAsync();

        await Wait.UntilAsync(() => codes.Count == 2);
        Assert.Equal((4000, "Moved."), (lost!.CloseCode, lost.CloseReason));
        Assert.Equal([4000, 1000], codes);
        Assert.Empty(logs.Errors);
    }

    [Fact]
    public async Task A_socket_that_is_dropped_without_a_goodbye_is_freed()
    {
        var logs = new LogRecorder();
        using var app = new WebApplicationFactory<Program>()
            .WithWebHostBuilder(host => host.ConfigureTestServices(services => services.AddSingleton<ILoggerProvider>(logs)));
        var socket = await app.Server.CreateWebSocketClient().ConnectAsync(new Uri("ws://localhost/api"), default);
        await Wait.UntilAsync(() => app.Gateway().Totals.Connections == 1);

        socket.Dispose();

        await Wait.UntilAsync(() => app.Gateway().Totals.Connections == 0);
        Assert.Empty(logs.Errors);
    }

    [Fact]
    public async Task A_client_that_outlives_its_application_stops()
    {
        var app = new WebApplicationFactory<Program>();
        await using var client = app.CreateGatewayClient();
        await client.WaitUntilConnectedAsync();

        await app.DisposeAsync().AsTask().InTime();

        await Wait.UntilAsync(() => client.State == ConnectionState.Closed);
    }

    [Fact]
    public async Task A_wrong_prefix_is_reported_instead_of_being_tried_for_ever()
    {
        using var app = new WebApplicationFactory<Program>();
        await using var client = app.CreateGatewayClient(prefix: "/elsewhere");

        var error = await Assert.ThrowsAsync<GatewayConnectionLostException>(() => client.WaitUntilConnectedAsync());

        Assert.Contains("No gateway accepts a socket at /elsewhere", error.Message);
    }
}
