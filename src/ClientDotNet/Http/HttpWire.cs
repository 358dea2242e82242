using System.Buffers;

namespace Twinwire.Client;

/// <summary>Carries one request by HTTP.</summary>
internal sealed class HttpWire(HttpMessageInvoker http)
{
    private const int MaxReplyBytes = 1024 * 1024 * 1024;
    private const int MaxTrustedLength = 16 * 1024 * 1024;

    /// <summary>Sends a request and reads its whole reply, calling <c>onProgress</c> whenever part of that arrives.</summary>
    public async Task<Reply> SendAsync(Request request, string? token, Action? onProgress, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            // The request is not disposed, because that would dispose the caller's content with it.
            using var response = await http.SendAsync(Describe(request, token), cancellation).ConfigureAwait(false);
            var headers = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
            foreach (var (name, values) in response.Headers.NonValidated.Concat(response.Content.Headers.NonValidated))
            {
                headers[name.ToLowerInvariant()] = values.ToString();
            }

            var body = await ReadAsync(response.Content, onProgress, cancellation).ConfigureAwait(false);
            return new Reply((int)response.StatusCode, headers, body, Wire.Http);
        }
        catch (Exception cause) when (cause is not GatewayException)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new GatewayConnectionLostException($"{request} failed over HTTP: {cause.GetBaseException().Message}", cause);
        }
    }

    /// <summary>Whether a request failed before there was a connection to send it on.</summary>
    public static bool NeverLeft(GatewayConnectionLostException lost) => lost.InnerException is HttpRequestException
    {
        HttpRequestError: HttpRequestError.NameResolutionError or HttpRequestError.ConnectionError
            or HttpRequestError.SecureConnectionError,
    };

    private static HttpRequestMessage Describe(Request request, string? token)
    {
        var message = new HttpRequestMessage(request.Method, request.Target.Url) { Content = request.Content };

        // A write always has content, even if empty: SocketsHttpHandler silently re-sends a request that has none when its
        // connection closes before the reply.
        if (message.Content is null && (!request.IsRead || !request.Body.IsEmpty))
        {
            message.Content = new ReadOnlyMemoryContent(request.Body);
            message.Content.Headers.ContentType = request.Body.IsEmpty ? null : new("application/json");
        }

        foreach (var (name, value) in request.Headers)
        {
            if (!message.Headers.TryAddWithoutValidation(name, value) && message.Content is { } content)
            {
                content.Headers.Remove(name);
                content.Headers.TryAddWithoutValidation(name, value);
            }
        }

        if (token is not null && !message.Headers.NonValidated.Contains("authorization"))
        {
            message.Headers.Authorization = new("Bearer", token);
        }

        return message;
    }

    private static async Task<ReadOnlyMemory<byte>> ReadAsync(
        HttpContent content, Action? onProgress, CancellationToken cancellation)
    {
        // One byte to spare lets the read that finds the end do so without growing the buffer.
        var body = new ArrayBufferWriter<byte>((int)Math.Min(content.Headers.ContentLength ?? 4096, MaxTrustedLength) + 1);
        var stream = await content.ReadAsStreamAsync(cancellation).ConfigureAwait(false);
        while (await stream.ReadAsync(body.GetMemory(), cancellation).ConfigureAwait(false) is > 0 and var count)
        {
            body.Advance(count);
            onProgress?.Invoke();
            if (body.WrittenCount > MaxReplyBytes)
            {
                throw new GatewayException($"The reply exceeds the {MaxReplyBytes} bytes that the client holds in memory.");
            }
        }

        return body.WrittenMemory;
    }
}
