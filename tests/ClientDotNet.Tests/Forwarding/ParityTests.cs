using System.Net.Http.Json;
using System.Text;

namespace Twinwire.ClientDotNet.Tests.Forwarding;

/// <summary>Each request is made by a plain HttpClient and through the handler, and the two responses are compared.</summary>
public sealed class ParityTests(EchoSite site) : IClassFixture<EchoSite>
{
    private static readonly string[] OfTheTransport = ["Date", "Server", "Transfer-Encoding", "Content-Length", "Twinwire-Wire"];

    private static readonly Dictionary<string, Func<HttpContent?>> Bodies = new()
    {
        ["none"] = () => null,
        ["empty"] = () => new ByteArrayContent([]),
        ["empty json"] = () => Json(""),
        ["object"] = () => JsonContent.Create(new { title = "Tée" }),
        ["null"] = () => Json("null"),
        ["string"] = () => Json("\"text\""),
        ["spaced"] = () => Json(" { \"a\" : 1.50 }\n"),
        ["broken"] = () => Json("{\"a\":"),
        ["text"] = () => new StringContent("\"Grüße\"\r\n") { Headers = { ContentLanguage = { "de" } } },
        ["utf-16"] = () => new StringContent("Grüße", Encoding.Unicode),
        ["bytes"] = () => new ReadOnlyMemoryContent(new byte[] { 0, 255 }) { Headers = { ContentType = new("image/png") } },
        ["untyped"] = () => new ByteArrayContent([1, 2]),
        ["large"] = () => JsonContent.Create(new string('x', 70_000)),
        ["stream"] = () => new StreamContent(new MemoryStream([1, 2])) { Headers = { ContentType = new("image/png") } },
        ["form"] = () => new FormUrlEncodedContent([new("a", "b c")]),
        ["multipart"] = () => new MultipartFormDataContent("edge") { { new StringContent("b"), "a" } },
    };

    [Theory]
    [InlineData("none", Wire.WebSocket)]
    [InlineData("empty", Wire.WebSocket)]
    [InlineData("empty json", Wire.WebSocket)]
    [InlineData("object", Wire.WebSocket)]
    [InlineData("null", Wire.WebSocket)]
    [InlineData("string", Wire.WebSocket)]
    [InlineData("spaced", Wire.WebSocket)]
    [InlineData("broken", Wire.WebSocket)]
    [InlineData("text", Wire.WebSocket)]
    [InlineData("utf-16", Wire.WebSocket)]
    [InlineData("bytes", Wire.WebSocket)]
    [InlineData("untyped", Wire.Http)]
    [InlineData("large", Wire.Http)]
    [InlineData("stream", Wire.Http)]
    [InlineData("form", Wire.Http)]
    [InlineData("multipart", Wire.Http)]
    public async Task An_endpoint_sees_the_same_body(string body, Wire wire)
    {
        await CompareAsync("POST", "seen", wire, body);
        await CompareAsync("DELETE", "seen", wire, body);
    }

    [Theory]
    [InlineData("GET", "seen/a%20b/%C3%BC?q=1+2&q=%26&empty=#fragment", Wire.WebSocket)]
    [InlineData("GET", "seen/a%2Fb", Wire.WebSocket)]
    [InlineData("PATCH", "seen", Wire.WebSocket)]
    [InlineData("OPTIONS", "seen", Wire.WebSocket)]
    [InlineData("M-SEARCH", "seen", Wire.Http)]
    [InlineData("GET", "missing", Wire.WebSocket)]
    [InlineData("GET", "private", Wire.WebSocket)]
    [InlineData("PUT", "events", Wire.WebSocket)]
    [InlineData("PUT", "status/204", Wire.WebSocket)]
    [InlineData("GET", "status/304", Wire.WebSocket)]
    [InlineData("POST", "status/503", Wire.WebSocket)]
    [InlineData("POST", "problem", Wire.WebSocket)]
    [InlineData("POST", "headers", Wire.WebSocket)]
    [InlineData("GET", "text", Wire.WebSocket)]
    [InlineData("HEAD", "text", Wire.WebSocket)]
    [InlineData("POST", "bytes", Wire.WebSocket)]
    [InlineData("POST", "untyped", Wire.WebSocket)]
    [InlineData("POST", "large", Wire.WebSocket)]
    [InlineData("GET", "bytes", Wire.Http)]
    [InlineData("GET", "large", Wire.Http)]
    public Task The_caller_gets_the_same_response(string method, string path, Wire wire) => CompareAsync(method, path, wire);

    [Theory]
    [InlineData("GET", "redirect/301?to=/api/seen")]
    [InlineData("POST", "redirect/302?to=../seen")]
    [InlineData("PUT", "redirect/302?to=/api/seen")]
    [InlineData("PUT", "redirect/303?to=/api/seen")]
    [InlineData("POST", "redirect/307?to=/api/seen")]
    [InlineData("GET", "redirect/302?to=/api/seen#kept")]
    [InlineData("GET", "redirect/302?to=/api/seen%23new#old")]
    [InlineData("GET", "loop")]
    public async Task Redirects_are_followed_if_the_inner_handler_would(string method, string path)
    {
        var body = method == "GET" ? "none" : "object";
        await CompareAsync(method, path, Wire.WebSocket, body);
        await CompareAsync(method, path, Wire.WebSocket, body, () => new SocketsHttpHandler());
        await CompareAsync(method, path, Wire.WebSocket, body, () => new HttpClientHandler { AllowAutoRedirect = false });
    }

    private static StringContent Json(string text) => new(text, Encoding.UTF8, "application/json");

    private static async Task<string> DescribeAsync(HttpResponseMessage response)
    {
        var headers = response.Headers.NonValidated.Concat(response.Content.Headers.NonValidated)
            .Where(header => !OfTheTransport.Contains(header.Key))
            .Select(header => $"{header.Key.ToLowerInvariant()}: {header.Value}")
            .Order();
        var body = Encoding.Latin1.GetString(await response.Content.ReadAsByteArrayAsync());

        // Each request has a trace of its own.
        body = body.Split("\"traceId\"")[0];
        var (request, length) = (response.RequestMessage!, response.Content.Headers.ContentLength);
        return $"{request.Method} {request.RequestUri} {response.StatusCode} {response.ReasonPhrase} {length}\n"
            + $"{string.Join('\n', headers)}\n{body}";
    }

    private async Task CompareAsync(
        string method, string path, Wire wire, string body = "none", Func<HttpMessageHandler>? inner = null)
    {
        using var plain = new HttpClient(inner?.Invoke() ?? new HttpClientHandler()) { BaseAddress = site.Url };
        using var forwarding = site.Through(site.Anonymous, inner?.Invoke());

        using var expected = await plain.SendAsync(Request());
        using var actual = await forwarding.SendAsync(Request());

        Assert.Equal(await DescribeAsync(expected), await DescribeAsync(actual));
        Assert.Equal((Wire.Http, wire), (expected.GetWire(), actual.GetWire()));

        HttpRequestMessage Request() => new(new HttpMethod(method), path)
        {
            Content = Bodies[body](),
            Headers = { AcceptLanguage = { new("de"), new("en", 0.5) }, IfMatch = { new("\"v1\"") } },
        };
    }
}
