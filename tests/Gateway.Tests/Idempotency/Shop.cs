using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Routing;
using Twinwire.Idempotency;
using Twinwire.Tests.Snapshots;

namespace Twinwire.Tests.Idempotency;

/// <summary>An application whose writes count their runs, and the means to send one by either wire.</summary>
internal sealed class Shop : IAsyncDisposable
{
    private int _runs;
    private int _arrived;
    private int _left;

    public Live Live { get; private set; } = null!;

    public int Runs => Volatile.Read(ref _runs);

    /// <summary>Keyed requests that have entered the pipeline.</summary>
    public int Arrived => Volatile.Read(ref _arrived);

    public int Left => Volatile.Read(ref _left);

    public long StoredBytes => Live.App.App.Services.GetRequiredService<WriteStore>().Bytes;

    /// <summary>What a write to <c>slow</c> waits for.</summary>
    public TaskCompletionSource Release { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public static async Task<Shop> StartAsync(
        Action<RouteGroupBuilder, Shop>? map = null,
        Action<GatewayOptions>? options = null,
        Action<IServiceCollection>? services = null,
        Action<WebApplication>? pipeline = null)
    {
        var shop = new Shop();
        shop.Live = await Live.StartAsync(
            api =>
            {
                shop.Map(api);
                map?.Invoke(api, shop);
            },
            options,
            services,
            app =>
            {
                app.Use(shop.CountAsync);
                pipeline?.Invoke(app);
            });
        return shop;
    }

    public int Run() => Interlocked.Increment(ref _runs);

    /// <summary>A socket, and the <c>Idempotency-Resend</c> of a write that is first sent on it now.</summary>
    public async Task<(RawSocket Socket, string Mark)> OpenAsync(string? token = null)
    {
        var socket = await Live.ConnectWithAsync(token);
        return (socket, $"{JsonNode.Parse(socket.Frames[0])!["connection"]};0");
    }

    public async Task<Reply> SendAsync(string wire, Write write)
    {
        if (wire == "ws")
        {
            return await write.OnAsync((await OpenAsync(write.Token)).Socket);
        }

        using var response = await SendAsync(write, write.Body is null ? null : JsonContent.Create(write.Body));
        return await Reply.OfAsync(response);
    }

    public async Task<HttpResponseMessage> SendAsync(Write write, HttpContent? content, CancellationToken cancellation = default)
    {
        using var request = new HttpRequestMessage(new(write.Method), write.Path) { Content = content };
        request.Headers.Authorization = write.Token is null ? null : new("Bearer", write.Token);
        foreach (var (name, value) in write.Headers)
        {
            request.Headers.TryAddWithoutValidation(name, value);
        }

        return await Live.Http.SendAsync(request, cancellation);
    }

    public ValueTask DisposeAsync()
    {
        Release.TrySetResult();
        return Live.DisposeAsync();
    }

    private void Map(RouteGroupBuilder api)
    {
        api.On("orders").Any((HttpResponse response) =>
        {
            var number = Run();
            response.Headers["x-order"] = $"{number}";
            return Results.Created($"/api/orders/{number}", number);
        });
        api.On("slow").Post(async (CancellationToken aborted) =>
        {
            var number = Run();
            await Release.Task.WaitAsync(aborted);
            return number;
        });
        api.On("text/{length}").Post((int length) => Results.Json($"{Run()}".PadRight(length)));
    }

    private async Task CountAsync(HttpContext context, RequestDelegate next)
    {
        var count = context.Request.Headers.ContainsKey("Idempotency-Key") ? 1 : 0;
        Interlocked.Add(ref _arrived, count);
        try
        {
            await next(context);
        }
        finally
        {
            Interlocked.Add(ref _left, count);
        }
    }
}
