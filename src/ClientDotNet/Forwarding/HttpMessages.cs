using System.Diagnostics.CodeAnalysis;
using System.Net;
using System.Net.Http.Json;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Translates between the messages of <see cref="HttpClient"/> and the client's own.</summary>
internal static class HttpMessages
{
    public const string WireHeader = "Twinwire-Wire";

    private const int MaxProblemBytes = 16 * 1024;

    /// <summary>Whether content is in memory, so that reading it neither uses it up nor waits for anything.</summary>
    public static bool IsInMemory(HttpContent? content) =>
        content is null or ByteArrayContent or ReadOnlyMemoryContent || (content is JsonContent json && !IsAsync(json.Value));

    /// <summary>Returns null for a request that would not reach its endpoint by the socket as it does by HTTP.</summary>
    public static async Task<Request?> ToRequestAsync(
        HttpRequestMessage message, Target target, int maxBodyBytes, CancellationToken cancellation)
    {
        var content = message.Content;
        if (!IsInMemory(content) || content?.Headers.ContentLength > maxBodyBytes
            || !message.Method.Method.All(char.IsAsciiLetterUpper))
        {
            return null;
        }

        // The socket has a token of its own, a body's length goes without saying, and an unencoded answer suits everyone.
        // A handler that decompresses leaves Accept-Encoding on a message, which comes here again after a redirect.
        var headers = message.Headers.NonValidated.Concat(content?.Headers.NonValidated ?? default)
            .Select(header => KeyValuePair.Create(header.Key.ToLowerInvariant(), header.Value.ToString()))
            .Where(header => header.Key is not ("authorization" or "content-length" or "accept-encoding"))
            .ToList();
        if (headers.Exists(NeedsHttp))
        {
            return null;
        }

        var body = content is null ? [] : await content.ReadAsByteArrayAsync(cancellation).ConfigureAwait(false);
        var type = headers.Find(header => header.Key == "content-type").Value;

        // The server gives every body on the socket a type.
        return body.Length > 0 && type is null
            ? null
            : new Request(message.Method, target) { Headers = headers, Body = body, Encoding = EncodingOf(type, body) };
    }

    public static HttpResponseMessage ToResponse(Reply reply, HttpRequestMessage request)
    {
        var content = new ReadOnlyMemoryContent(reply.Body);
        var response = new HttpResponseMessage((HttpStatusCode)reply.Status) { RequestMessage = request, Content = content };
        foreach (var (name, value) in reply.Headers)
        {
            _ = response.Headers.TryAddWithoutValidation(name, value) || content.Headers.TryAddWithoutValidation(name, value);
        }

        if (reply.HasImpliedType)
        {
            // What ASP.NET Core writes for JSON. Bytes that came without a type had none.
            content.Headers.ContentType = Bodies.IsJson(reply.ContentType) ? new("application/json", "utf-8") : null;
        }

        if (reply.Wire == Wire.WebSocket)
        {
            response.Headers.TryAddWithoutValidation(WireHeader, "ws");
        }

        return response;
    }

    /// <summary>Whether the endpoint refused HTTP, without running. The response can still be read afterwards.</summary>
    public static async Task<bool> RequiresSocketAsync(HttpResponseMessage response, CancellationToken cancellation) =>
        response is
        {
            StatusCode: HttpStatusCode.BadRequest,
            Content.Headers: { ContentType.MediaType: "application/problem+json", ContentLength: null or <= MaxProblemBytes },
        }
        && new GatewayProblem(400, await response.Content.ReadAsByteArrayAsync(cancellation).ConfigureAwait(false)).Code
            == Reply.SocketRequired;

    // A test for IAsyncEnumerable<object> would miss sequences of value types.
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "A serializer that reads the interface keeps it.")]
    private static bool IsAsync(object? value) => value is not null && value.GetType().GetInterfaces()
        .Any(type => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IAsyncEnumerable<>));

    private static bool NeedsHttp(KeyValuePair<string, string> header) => !Request.IsHeaderValue(header.Value) || header switch
    {
        ("content-type", var type) => type.StartsWith("multipart/", StringComparison.OrdinalIgnoreCase)
            || type.StartsWith("application/x-www-form-urlencoded", StringComparison.OrdinalIgnoreCase),

        // The socket answers only once a response has ended.
        ("accept", var types) => types.Contains("text/event-stream", StringComparison.OrdinalIgnoreCase),

        // Its sender is keeping track of the write's attempts itself.
        (Resender.ResendHeader, _) => true,
        _ => false,
    };

    // Embedded as JSON, a body would lose the white space around it, and with that any signature over its bytes.
    private static BodyEncoding EncodingOf(string? type, byte[] body) => Bodies.ChooseEncoding(type, body) switch
    {
        BodyEncoding.Json when body is [<= (byte)' ', ..] or [.., <= (byte)' '] => BodyEncoding.Text,
        var encoding => encoding,
    };
}
