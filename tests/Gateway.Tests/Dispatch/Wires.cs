using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Twinwire.Tests.Dispatch;

/// <summary>A response in a form that is the same on both wires. The body has one character for each byte.</summary>
internal sealed record Answer(int Status, string Headers, string Body);

/// <summary>One client on both wires.</summary>
internal sealed partial class Wires(HttpClient http, Uri prefix, RawSocket socket, (string Name, string Value)[] standing)
    : IDisposable
{
    private static readonly UriCreationOptions AsWritten = new() { DangerousDisablePathAndQueryCanonicalization = true };
    private static readonly string[] OfTheConnection = ["date", "server", "transfer-encoding", "connection"];

    private int _lastId;

    public RawSocket Socket => socket;

    /// <summary>The headers go with the handshake and with every HTTP request.</summary>
    public static Task<Wires> OpenAsync(TestApp app, params (string, string)[] headers) => OpenAsync(app, app.Url, headers);

    public static async Task<Wires> OpenAsync(TestApp app, Uri prefix, params (string, string)[] headers) =>
        new(app.Http, prefix, await RawSocket.ConnectAsync(prefix, headers), headers);

    /// <summary>The token goes in <c>hello</c>, as a browser's does.</summary>
    public static async Task<Wires> SignInAsync(TestApp app, string token)
    {
        var socket = await RawSocket.ConnectAsync(app.Url);
        Assert.Equal("welcome", (await socket.HelloAsync(token)).Type());
        return new Wires(app.Http, app.Url, socket, [("Authorization", $"Bearer {token}")]);
    }

    /// <summary>Sends a request, such as <c>GET todos</c>, on each wire, and fails unless the answers are equal.</summary>
    public async Task<Answer> BothAsync(string request, string? body = null, string? header = null)
    {
        var overHttp = await HttpAsync(request, body, header);
        Assert.Equal(overHttp, await SocketAsync(request, body, header));
        return overHttp;
    }

    public async Task<Answer> HttpAsync(string request, string? body = null, string? header = null)
    {
        var (method, path) = Split(request, " ");
        using var message = new HttpRequestMessage(new HttpMethod(method), new Uri(prefix + path, AsWritten))
        {
            Version = http.DefaultRequestVersion,
            Content = body is null ? null : new StringContent(body, Encoding.UTF8, "application/json"),
        };
        foreach (var (name, value) in header is null ? standing : [.. standing, Split(header, ": ")])
        {
            if (!message.Headers.TryAddWithoutValidation(name, value))
            {
                message.Content!.Headers.Remove(name);
                message.Content.Headers.Add(name, value);
            }
        }

        using var response = await http.SendAsync(message);
        var headers = response.Headers.NonValidated.Concat(response.Content.Headers.NonValidated)
            .Select(pair => (Name: pair.Key.ToLowerInvariant(), Value: pair.Value.ToString()))
            .Where(pair => !OfTheConnection.Contains(pair.Name) && (pair.Name != "content-length" || method == "HEAD"));
        return Describe((int)response.StatusCode, headers, await response.Content.ReadAsByteArrayAsync());
    }

    public async Task<Answer> SocketAsync(string request, string? body = null, string? header = null)
    {
        var (method, path) = Split(request, " ");
        var headers = header is null ? null : new[] { Split(header, ": ") }.ToDictionary();
        var isJson = headers?.GetValueOrDefault("Content-Type", "json").EndsWith("json", StringComparison.Ordinal) ?? true;
        var call = JsonSerializer.Serialize(new { id = ++_lastId, method, path, headers });
        var json = isJson ? body : JsonSerializer.Serialize(body);
        await socket.SendAsync(body is null ? call : $"{call[..^1]},\"body\":{json}}}");
        var reply = await socket.ReceiveAsync(_lastId);

        // Read from the frame, because parsing and printing would change escapes and hide a change of digits.
        using var frame = JsonDocument.Parse(socket.Frames[^1]);
        var bytes = !frame.RootElement.TryGetProperty("body", out var sent) ? [] : (string?)reply["encoding"] switch
        {
            "base64" => sent.GetBytesFromBase64(),
            "text" => Encoding.UTF8.GetBytes(sent.GetString()!),
            _ => Encoding.UTF8.GetBytes(sent.GetRawText()),
        };
        var received = reply["headers"]?.AsObject().Select(pair => (pair.Key, (string)pair.Value!));
        return Describe(reply.Status(), received ?? [], bytes);
    }

    public void Dispose() => socket.Dispose();

    private static Answer Describe(int status, IEnumerable<(string Name, string Value)> headers, byte[] body) => new(
        status,
        string.Join('\n', headers.Select(pair => $"{pair.Name}: {pair.Value}").Where(line => !Implied().IsMatch(line)).Order()),
        TraceId().Replace(Encoding.Latin1.GetString(body), ""));

    private static (string, string) Split(string text, string separator) =>
        text.Split(separator, 2) is [var first, var rest] ? (first, rest) : (text, "");

    [GeneratedRegex("^content-type: application/json(; charset=utf-8)?$")]
    private static partial Regex Implied();

    [GeneratedRegex(""","trace_?[Ii]d":"[^"]*["]""")]
    private static partial Regex TraceId();
}
