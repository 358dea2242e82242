using System.Net.WebSockets;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using Twinwire.Support.Golden;

namespace Twinwire.ClientDotNet.Tests.Golden;

/// <summary>Plays the server's part of a conversation on Kestrel, and holds whoever connects to the client's.</summary>
internal sealed class ServerReplay : IAsyncDisposable
{
    private const string Prefix = "/api";

    private readonly Channel<Visit> _handshakes = Channel.CreateUnbounded<Visit>();
    private readonly Channel<Visit> _requests = Channel.CreateUnbounded<Visit>();
    private readonly List<JsonNode> _repeating = [];
    private readonly Placeholders _placeholders;
    private readonly WebApplication _app;
    private Visit? _handshake;
    private Visit? _request;
    private RawSocket? _socket;

    private ServerReplay(Placeholders placeholders)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        (_app, _placeholders) = (builder.Build(), placeholders);
        _app.UseWebSockets();
        _app.Run(context =>
        {
            var visit = new Visit(context, new());
            (context.WebSockets.IsWebSocketRequest ? _handshakes : _requests).Writer.TryWrite(visit);
            return visit.Done.Task.WaitAsync(_app.Lifetime.ApplicationStopping);
        });
    }

    public string Url => _app.Urls.Single() + Prefix;

    public static async Task<ServerReplay> StartAsync(Placeholders placeholders)
    {
        var replay = new ServerReplay(placeholders);
        await replay._app.StartAsync();
        return replay;
    }

    public Task PlayAsync(ConversationStep step) => step.Kind switch
    {
        "open" => AcceptAsync((string)step.Value!),
        "client" => ReceiveAsync(step),
        "server" => step.IsLost ? Task.CompletedTask : _socket!.SendAsync(Placeholders.Show(_placeholders.Fill(step.Value))),
        "close" => CloseAsync((int)step.Value),
        "cut" => CutAsync(),
        "request" => ExpectRequestAsync(step),
        "response" => step.IsLost ? _request!.CutAsync() : RespondAsync(_placeholders.Fill(step.Value)!),
        _ => throw new NotSupportedException("There is no such step."),
    };

    /// <summary>The answer to one more call comes behind anything else that the client has sent.</summary>
    public async Task ExpectNothingMoreAsync()
    {
        if (_socket is not null)
        {
            await _socket.SendAsync("""{"id":"last","method":"GET","path":"nothing"}""");
            var message = await NextMessageAsync();
            Assert.True(message["id"]?.ToString() == "last", $"The client also sent {Placeholders.Show(message)}");
        }

        Assert.Equal(0, _requests.Reader.Count);
    }

    public async Task ExpectNormalCloseAsync()
    {
        if (_socket is not null)
        {
            Assert.Equal((int)WebSocketCloseStatus.NormalClosure, await _socket.ClosedAsync());
            _handshake!.Done.SetResult();
        }
    }

    public async ValueTask DisposeAsync()
    {
        _socket?.Dispose();
        await _app.StopAsync(new CancellationToken(canceled: true));
        await _app.DisposeAsync();
    }

    private async Task AcceptAsync(string query)
    {
        _handshake = await _handshakes.Reader.ReadAsync().AsTask().InTime();
        Assert.Equal(Prefix + query, _handshake.Context.Request.GetEncodedPathAndQuery());
        _socket = new RawSocket(await _handshake.Context.WebSockets.AcceptWebSocketAsync());
    }

    private async Task ReceiveAsync(ConversationStep step)
    {
        _placeholders.Expect(step.Value, await NextMessageAsync());
        if (step.Repeats)
        {
            _repeating.Add(step.Value);
        }
    }

    private async Task<JsonNode> NextMessageAsync()
    {
        var message = await _socket!.ReceiveAsync(next => !_repeating.Exists(repeat => _placeholders.Matches(repeat, next)));
        Assert.StartsWith("{", _socket.Frames[^1], StringComparison.Ordinal);
        return message;
    }

    private async Task CloseAsync(int code)
    {
        await _socket!.Socket.CloseAsync((WebSocketCloseStatus)code, "", default).InTime();
        _socket.Dispose();
        _socket = null;
        _handshake!.Done.SetResult();
    }

    private async Task CutAsync()
    {
        await _handshake!.CutAsync();
        _socket!.Dispose();
        _socket = null;
    }

    private async Task ExpectRequestAsync(ConversationStep step)
    {
        _request = await _requests.Reader.ReadAsync().AsTask().InTime();
        var request = _request.Context.Request;
        using var body = new StreamReader(request.Body);
        var target = request.GetEncodedPathAndQuery();
        var headers = request.Headers.Select(header => (header.Key, header.Value.ToString()));

        Assert.StartsWith($"{Prefix}/", target, StringComparison.Ordinal);
        _placeholders.Expect(
            step.Value, HttpShapes.Request(request.Method, target[(Prefix.Length + 1)..], headers, await body.ReadToEndAsync()));
        if (step.IsLost)
        {
            await _request.CutAsync();
        }
    }

    private async Task RespondAsync(JsonNode shape)
    {
        var response = _request!.Context.Response;
        response.StatusCode = (int)shape["status"]!;
        foreach (var (name, value) in HttpShapes.HeadersOf(shape))
        {
            response.Headers[name] = value;
        }

        if (shape["body"] is { } body)
        {
            await response.WriteAsync(body.ToJsonString());
        }

        _request.Done.SetResult();
    }

    /// <summary>A request that stays open until the script is done with it.</summary>
    private sealed record Visit(HttpContext Context, TaskCompletionSource Done)
    {
        public Task CutAsync()
        {
            Context.Abort();
            Done.SetResult();
            return Task.CompletedTask;
        }
    }
}
