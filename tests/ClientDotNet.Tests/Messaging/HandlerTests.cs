namespace Twinwire.ClientDotNet.Tests.Messaging;

public sealed class HandlerTests
{
    private const string Ask = """{"id":1,"method":"POST","path":"ask"}""";

    [Fact]
    public async Task Handlers_are_found_by_name_and_method_and_an_undo_removes_only_its_own()
    {
        await using var site = await Site.StartAsync(_ => { });
        var client = await site.ConnectAsync();
        var server = site.Gateway.Connections[0];
        var replaced = client.OnCall<string, string>("name", text => $"old {text}");
        var current = client.OnCall<string, string>("/name", text => $"new {text}");
        client.OnCall<object?, byte[]>("name", _ => [1, 2], HttpMethod.Get);
        replaced.Dispose();

        Assert.Equal("new x", await server.CallAsync<string>("name", "x"));
        Assert.Equal([1, 2], (await server.CallAsync<byte[]>("name", method: "GET"))!);
        current.Dispose();
        Assert.Equal(404, (await Assert.ThrowsAsync<ClientCallException>(() => server.CallAsync<string>("name"))).Status);
    }

    [Fact]
    public async Task An_async_handler_is_awaited_whatever_its_shape()
    {
        await using var site = await Site.StartAsync(_ => { });
        var client = await site.ConnectAsync();

        client.OnCall("double", async (int number) => await Task.FromResult(number * 2));

        Assert.Equal(14, await site.Gateway.Connections[0].CallAsync<int>("double", 7));
        Assert.Throws<ArgumentException>(() => client.OnCall("nothing", async (int _) => await Task.Yield()));
    }

    [Theory]
    [InlineData(1, 500, "handler_failed")]
    [InlineData(2, 409, "busy")]
    [InlineData(3, 413, "message_too_large")]
    [InlineData(4, 500, "handler_failed")]
    [InlineData("no number", 400, "bad_request")]
    public async Task A_failure_is_answered_with_a_problem_and_the_socket_stays(object body, int status, string code)
    {
        await using var site = await Site.StartAsync(
            _ => { }, options => options.MaxMessageBytes = options.MaxSocketLength = 2000);
        var client = await site.ConnectAsync();
        client.OnCall<int, string?>("ask", kind => kind switch
        {
            1 => throw new IOException("secret"),
            2 => throw new GatewayStatusException(409, "Ask later.", "busy"),
            3 => new string('x', 100_000),
            4 => throw new OperationCanceledException("secret"),
            _ => null,
        });
        var server = site.Gateway.Connections[0];

        var error = await Assert.ThrowsAsync<ClientCallException>(() => server.CallAsync<string>("ask", body));

        Assert.Equal((status, code), (error.Status, error.Problem?.GetProperty("code").GetString()));
        Assert.DoesNotContain("secret", error.Problem.ToString());
        Assert.Null(await server.CallAsync<string>("ask", 0));
    }

    [Fact]
    public async Task Handlers_run_concurrently_and_may_call_their_caller()
    {
        await using var site = await Site.StartAsync(api => api.On("down/{n}")
            .Get(async (int n, GatewayConnection me) => n == 0 ? 0 : 1 + await me.CallAsync<int>("down", n - 1)));
        var client = await site.ConnectAsync();
        client.OnCall<int, int>("down", async (n, cancellation) => 1 + await client.Api($"down/{n}").GetAsync<int>(cancellation));

        Assert.Equal(10, await client.Api("down/5").GetAsync<int>());
    }

    [Theory]
    [InlineData("cancel")]
    [InlineData("cut")]
    [InlineData("reset")]
    public async Task The_token_fires_when_nobody_waits_any_more_and_no_late_reply_is_sent(string cause)
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        var (tokens, gate) = (new Heard<CancellationToken>(), Waiting.NewGate());
        client.OnCall<object?, int>("ask", async (_, cancellation) =>
        {
            tokens.Enqueue(cancellation);
            await gate.Task;
            return tokens.Count;
        });
        await peer.SendAsync(Ask);
        var token = (await tokens.UntilAsync(1))[0];

        await (cause == "cancel" ? peer.SendAsync("""{"type":"cancel","id":1}""")
            : cause == "cut" ? Task.Run(peer.Cut) : client.ResetAsync());
        await Wait.UntilAsync(() => token.IsCancellationRequested);
        peer = cause == "cancel" ? peer : await server.WelcomeAsync();
        await client.ReachAsync(ConnectionState.Connected);
        gate.SetResult();
        await peer.SendAsync(Ask.Replace("1", "2"));

        Assert.Equal(2, (int)(await peer.ReceiveAsync())["id"]!);
        await peer.RoundTripAsync(client);
    }

    [Fact]
    public async Task Handlers_that_never_return_are_bounded()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        client.OnCall<object?, int>("ask", (_, _) => new TaskCompletionSource<int>().Task);

        await peer.SendAsync($"[{string.Join(',', Enumerable.Range(1, 1025).Select(id => Ask.Replace("1", $"{id}")))}]");

        var reply = await peer.ReceiveAsync();
        Assert.Equal((1025, 429), ((int)reply["id"]!, (int)reply["status"]!));
    }
}
