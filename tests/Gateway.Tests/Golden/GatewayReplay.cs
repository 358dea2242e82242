using System.Text;
using System.Text.Json.Nodes;
using Twinwire.Support.Golden;

namespace Twinwire.Tests.Golden;

/// <summary>Plays the client's part of a conversation, and holds a real gateway to the server's.</summary>
internal sealed class GatewayReplay(GoldenApp app) : IDisposable
{
    private readonly Placeholders _placeholders = new();
    private RawSocket? _socket;
    private HttpResponseMessage? _response;
    private StreamReader? _events;
    private bool _acceptsBatches;

    public Task PlayAsync(ConversationStep step) => step.Kind switch
    {
        "client" or "request" when step.IsLost => Task.CompletedTask,
        "caller" or "callerSees" => Task.CompletedTask,
        "open" => OpenAsync((string)step.Value!),
        "client" => SendAsync(step.Value),
        "clientText" => _socket!.SendAsync((string)step.Value!),
        "server" => ReceiveAsync(step.Messages),
        "close" => ExpectCloseAsync((int)step.Value),
        "cut" => CutAsync(),
        "request" => RequestAsync(_placeholders.Fill(step.Value)!),
        "response" => ExpectResponseAsync(step.Value),
        "sse" => ExpectEventAsync(step.Value),
        "app" => app.ActAsync(step.Deed.Name, step.Deed.Value),
        "appSees" => ExpectSightingAsync(step.Deed.Name, step.Deed.Value),
        _ => throw new NotSupportedException("There is no such step."),
    };

    public async Task ExpectNothingMoreAsync()
    {
        if (_socket is not null)
        {
            Assert.Empty(await _socket.DrainAsync());
        }

        Assert.Empty(app.Seen.Unclaimed);
    }

    public void Dispose()
    {
        _socket?.Dispose();
        _events?.Dispose();
        _response?.Dispose();
    }

    private async Task OpenAsync(string query) =>
        _socket = await RawSocket.ConnectAsync(new Uri(app.Server.Url.AbsoluteUri.TrimEnd('/') + query));

    private Task SendAsync(JsonNode message)
    {
        _acceptsBatches |= message["accept"]?.AsArray().Any(name => (string?)name == "batch") == true;
        return _socket!.SendAsync(Placeholders.Show(_placeholders.Fill(message)));
    }

    // Which messages share a frame is a matter of timing.
    private async Task ReceiveAsync(IEnumerable<JsonNode> messages)
    {
        foreach (var message in messages)
        {
            _placeholders.Expect(message, await _socket!.ReceiveAsync());
            Assert.True(_acceptsBatches || _socket.Frames[^1].StartsWith('{'), "A batch came, and none was accepted.");
        }
    }

    private async Task ExpectCloseAsync(int code)
    {
        Assert.Equal(code, await _socket!.ClosedAsync());

        // A closed socket has a message to give only if the conversation left one out.
        await Assert.ThrowsAnyAsync<Exception>(() => _socket.ReceiveAsync());
        await CutAsync();
    }

    private Task CutAsync()
    {
        _socket!.Dispose();
        _socket = null;
        return Task.CompletedTask;
    }

    private async Task RequestAsync(JsonNode shape)
    {
        using var request = new HttpRequestMessage(new((string)shape["method"]!), (string)shape["path"]!);
        request.Content = shape["body"] is { } body ? new ByteArrayContent(Encoding.UTF8.GetBytes(body.ToJsonString())) : null;
        foreach (var (name, value) in HttpShapes.HeadersOf(shape))
        {
            Assert.True(request.Headers.TryAddWithoutValidation(name, value)
                || request.Content!.Headers.TryAddWithoutValidation(name, value));
        }

        _response?.Dispose();
        _response = await app.Server.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }

    private async Task ExpectResponseAsync(JsonNode expected)
    {
        var headers = _response!.Headers.NonValidated.Concat(_response.Content.Headers.NonValidated)
            .Select(header => (header.Key, header.Value.ToString())).ToList();
        var isStream = _response.Content.Headers.ContentType?.MediaType == "text/event-stream";
        var body = isStream ? "" : await _response.Content.ReadAsStringAsync().InTime();
        _placeholders.Expect(expected, HttpShapes.Response((int)_response.StatusCode, headers, body));
    }

    private async Task ExpectEventAsync(JsonNode expected)
    {
        _events ??= new StreamReader(await _response!.Content.ReadAsStreamAsync());
        var lines = new JsonArray();
        while (await _events.ReadLineAsync().InTime() is { Length: > 0 } line)
        {
            lines.Add((JsonNode)line);
        }

        _placeholders.Expect(expected, lines);
    }

    private async Task ExpectSightingAsync(string kind, JsonNode expected) =>
        _placeholders.Expect(expected, await app.Seen.NextAsync(kind));
}
