using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Text;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http.Features;

namespace Twinwire.Host.Tests;

internal sealed record Received(string Method, string Target, IHeaderDictionary Headers);

/// <summary>An upstream on loopback that notes its requests, and answers however a test likes.</summary>
internal sealed class Service : IAsyncDisposable
{
    private readonly WebApplication _app;

    private Service(RequestDelegate answer)
    {
        Answer = answer;
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0").ConfigureKestrel(kestrel =>
        {
            kestrel.Limits.MaxRequestBodySize = null;
            kestrel.ResponseHeaderEncodingSelector = _ => Encoding.UTF8;
        });
        _app = builder.Build();
        _app.UseWebSockets().Run(context =>
        {
            var headers = new HeaderDictionary(context.Request.Headers.ToDictionary(StringComparer.OrdinalIgnoreCase));
            Requests.Enqueue(
                new(context.Request.Method, context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget, headers));
            return Answer(context);
        });
    }

    public RequestDelegate Answer { get; set; }

    public ConcurrentQueue<Received> Requests { get; } = new();

    public string Url { get; private set; } = "";

    public static async Task<Service> StartAsync(RequestDelegate answer)
    {
        var service = new Service(answer);
        await service._app.StartAsync();
        service.Url = service._app.Urls.Single();
        return service;
    }

    public static RequestDelegate Json(Func<HttpContext, object?> value) => context =>
        context.Response.WriteAsJsonAsync(value(context));

    public static RequestDelegate Bytes(byte[] body, string type, int status = 200, string? encoding = null) => context =>
    {
        (context.Response.StatusCode, context.Response.ContentType) = (status, type);
        context.Response.Headers.ContentEncoding = encoding;
        return context.Response.Body.WriteAsync(body).AsTask();
    };

    public static RequestDelegate Empty(Action<HttpContext> set) => context =>
    {
        set(context);
        return Task.CompletedTask;
    };

    public static RequestDelegate Text(string body, string type = "application/json", int status = 200) =>
        Bytes(Encoding.UTF8.GetBytes(body), type, status);

    /// <summary>Closes the connection in good order, as a process that exits does, after sending just this.</summary>
    public static RequestDelegate HangUp(string sent = "") => async context =>
    {
        var socket = context.Features.GetRequiredFeature<IConnectionSocketFeature>().Socket;
        await socket.SendAsync(Encoding.ASCII.GetBytes(sent));
        socket.Shutdown(SocketShutdown.Send);
        await Hang(context);
    };

    public static async Task Hang(HttpContext context) =>
        await Task.Delay(Timeout.Infinite, context.RequestAborted).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    public Task StopAsync() => _app.StopAsync(new CancellationToken(canceled: true));

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        await _app.DisposeAsync();
    }
}
