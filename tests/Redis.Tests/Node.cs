using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Twinwire.Redis.Tests;

/// <summary>One server, its own link to Redis if it has one, and the sockets opened to it.</summary>
internal sealed class Node(TestApp app, Relay? link, int redisPort) : IAsyncDisposable
{
    private readonly List<RawSocket> _sockets = [];

    public TestApp App => app;

    public IGateway Gateway => app.Gateway;

    public Relay Link => link!;

    public async Task<Client> ConnectAsync(string? user = null, string? room = null, Uri? through = null)
    {
        var socket = await RawSocket.ConnectAsync(through ?? app.Url);
        _sockets.Add(socket);
        var welcome = await socket.HelloAsync(user is null ? null : Tokens.For(user));
        if (room is not null)
        {
            Assert.Equal(200, (await socket.CallAsync("POST", $"rooms/{room}")).Status());
        }

        return new Client(socket, (string)welcome["connection"]!);
    }

    /// <summary>A new client whose subscription has had its first value.</summary>
    public async Task<Client> WatchAsync(string path, string? user = null)
    {
        var client = await ConnectAsync(user);
        Assert.Equal(200, (await client.Socket.SubscribeAsync(1, path)).Status());
        return client;
    }

    public async Task<Answer> PostAsync(string path, string? key = null, string? resend = null, string? user = null)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, path);
        request.Headers.Authorization = user is null ? null : new("Bearer", Tokens.For(user));
        foreach (var (name, value) in new[] { ("Idempotency-Key", key), ("Idempotency-Resend", resend) })
        {
            if (value is not null)
            {
                request.Headers.Add(name, value);
            }
        }

        using var response = await app.Http.SendAsync(request);
        var body = await response.Content.ReadFromJsonAsync<JsonNode>();
        return new Answer(
            (int)response.StatusCode,
            $"{(body is JsonObject problem ? problem["code"] : body)}",
            response.Headers.TryGetValues("Idempotency-Status", out var status) ? status.Single() : null);
    }

    public async Task<HealthStatus> HealthAsync() =>
        (await app.App.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Status;

    public Task BecomesAsync(HealthStatus status) =>
        Wait.UntilAsync(async () => await HealthAsync() == status, $"{status}, after: {string.Join("; ", app.Logs.Lines)}");

    /// <summary>Takes Redis away from this node alone. To the others that is the same as its death.</summary>
    public Task CutOffAsync()
    {
        Link.TargetPort = 0;
        Link.Cut();
        return BecomesAsync(HealthStatus.Degraded);
    }

    public Task RestoreAsync()
    {
        (Link.TargetPort, Link.Stalled) = (redisPort, false);
        return BecomesAsync(HealthStatus.Healthy);
    }

    public async ValueTask DisposeAsync()
    {
        _sockets.ForEach(socket => socket.Dispose());
        await app.DisposeAsync();
        link?.Dispose();
    }
}

/// <summary>A reply's status, its value or the code of its problem, and its <c>Idempotency-Status</c>.</summary>
internal sealed record Answer(int Status, string Body, string? Mark = null)
{
    public static readonly Answer Unknown = new(409, "outcome_unknown");
}
