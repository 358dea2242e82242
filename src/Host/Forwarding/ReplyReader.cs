using System.Buffers;
using System.IO.Compression;
using System.IO.Pipelines;
using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Twinwire.Protocol;

namespace Twinwire.Host;

/// <summary>A body that has been read to its end, and found to be JSON.</summary>
internal sealed class WholeJson(byte[] bytes) : ByteArrayContent(bytes)
{
    public byte[] Bytes { get; } = bytes;
}

/// <summary>
/// Decompresses a reply, and reads and checks its JSON before any of it goes out, while a failure can still be retried or
/// answered with a problem. Other types, and JSON too large for that, are left to stream.
/// </summary>
internal static class ReplyReader
{
    // For JSON that is no snapshot, and so needs no ETag of ours.
    private const int SmallBytes = 1024 * 1024;

    public static async Task PrepareAsync(
        Exchange exchange, HttpMethod method, HttpResponseMessage response, int maxBytes, CancellationToken cancellation)
    {
        var (content, status) = (response.Content, response.StatusCode);
        if (method == HttpMethod.Head || status is HttpStatusCode.NoContent or HttpStatusCode.ResetContent
            or HttpStatusCode.NotModified or HttpStatusCode.PartialContent)
        {
            return;
        }

        var isJson = content.Headers.NonValidated.TryGetValues("Content-Type", out var type) && Bodies.IsJson(type.ToString());
        var isGet = method == HttpMethod.Get;
        if (exchange.Snapshot.IsSubscription && response.IsSuccessStatusCode && !isJson)
        {
            // After JSON, this is more likely a maintenance page than the path's true nature.
            throw new ProblemException(
                exchange.Snapshot.IsRefresh ? Problem.BadReply("The upstream no longer answers with JSON.") : Problem.NotJson);
        }

        // A GET that is not live and has no length may be an endless feed.
        var limit = !isJson ? 0 : !isGet ? SmallBytes : exchange.Route.IsLive ? maxBytes
            : content.Headers.ContentLength is null ? 0 : SmallBytes;
        try
        {
            await DecompressAsync(response, cancellation);
            if (limit > 0 && !(response.Content.Headers.ContentLength > limit))
            {
                await HoldAsync(response, limit, mayBeEmpty: !isGet, cancellation);
            }
        }
        catch (Exception exception) when (exception is InvalidDataException or InvalidOperationException)
        {
            throw Bad(response, "its body cannot be decompressed");
        }
    }

    private static async Task DecompressAsync(HttpResponseMessage response, CancellationToken cancellation)
    {
        var headers = response.Content.Headers;
        string[] codings =
            [.. headers.ContentEncoding.Select(coding => coding.ToUpperInvariant()).Except(["IDENTITY"]).Reverse()];
        if (codings.Length == 0 || headers.ContentLength == 0)
        {
            return;
        }

        var body = await response.Content.ReadAsStreamAsync(cancellation);
        foreach (var coding in codings)
        {
            body = coding switch
            {
                "GZIP" or "X-GZIP" => new GZipStream(body, CompressionMode.Decompress),
                "BR" => new BrotliStream(body, CompressionMode.Decompress),
                "DEFLATE" => await InflateAsync(body, cancellation),
                _ => throw Bad(response, "in an encoding that was not asked for and is not known"),
            };
        }

        headers.ContentEncoding.Clear();
        Replace(response, new StreamContent(body));
    }

    /// <summary>The standard means zlib, but some servers leave its header out.</summary>
    private static async Task<Stream> InflateAsync(Stream body, CancellationToken cancellation)
    {
        var reader = PipeReader.Create(body);
        var first = (await reader.ReadAsync(cancellation)).Buffer;
        var isZlib = !first.IsEmpty && (first.FirstSpan[0] & 0x0F) == 8;
        reader.AdvanceTo(first.Start);
        return isZlib
            ? new ZLibStream(reader.AsStream(), CompressionMode.Decompress)
            : new DeflateStream(reader.AsStream(), CompressionMode.Decompress);
    }

    private static async Task HoldAsync(HttpResponseMessage response, int limit, bool mayBeEmpty, CancellationToken cancellation)
    {
        var reader = PipeReader.Create(await response.Content.ReadAsStreamAsync(cancellation), new(bufferSize: 16 * 1024));
        var read = await reader.ReadAtLeastAsync(1, cancellation);
        while (!read.IsCompleted && read.Buffer.Length <= limit)
        {
            reader.AdvanceTo(read.Buffer.Start, read.Buffer.End);
            read = await reader.ReadAsync(cancellation);
        }

        if (!read.IsCompleted)
        {
            reader.AdvanceTo(read.Buffer.Start);
            Replace(response, new StreamContent(reader.AsStream()));
            return;
        }

        var bytes = read.Buffer.ToArray();
        await reader.CompleteAsync();
        if (ToUtf8Json(bytes, response) is { } json)
        {
            Replace(response, new WholeJson(json), json.Length);
        }
        else
        {
            // The status of an error says more than its body, and a 401 must stay one.
            var isHarmless = !response.IsSuccessStatusCode || (mayBeEmpty && bytes.Length == 0);
            Replace(
                response, isHarmless ? new ByteArrayContent(bytes) : throw Bad(response, "its body is not JSON"), bytes.Length);
        }
    }

    /// <summary>The socket carries UTF-8 with no byte-order mark, so both wires get that.</summary>
    private static byte[]? ToUtf8Json(byte[] bytes, HttpResponseMessage response)
    {
        var type = response.Content.Headers.ContentType;
        var charset = type?.CharSet?.Trim('"').ToUpperInvariant();
        if (charset is "UTF-16" or "UTF-16LE" or "UTF-16BE" or "ISO-8859-1" && !(charset is "ISO-8859-1" && Utf8.IsValid(bytes)))
        {
            using var text = new StreamReader(new MemoryStream(bytes), Encoding.GetEncoding(charset));
            (bytes, type!.CharSet) = (Encoding.UTF8.GetBytes(text.ReadToEnd()), "utf-8");
        }

        bytes = bytes.AsSpan().StartsWith(Encoding.UTF8.Preamble) ? bytes[Encoding.UTF8.Preamble.Length..] : bytes;
        try
        {
            var reader = new Utf8JsonReader(bytes, new JsonReaderOptions { MaxDepth = int.MaxValue });
            while (reader.Read())
            {
            }

            return Utf8.IsValid(bytes) ? bytes : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static void Replace(HttpResponseMessage response, HttpContent content, long? length = null)
    {
        foreach (var (name, values) in response.Content.Headers.NonValidated)
        {
            content.Headers.TryAddWithoutValidation(name, values);
        }

        content.Headers.ContentLength = length;
        response.Headers.TransferEncodingChunked = null;
        response.Content = content;
    }

    private static ProblemException Bad(HttpResponseMessage response, string fault) =>
        new(Problem.BadReply($"The upstream answered {(int)response.StatusCode}, but {fault}."));
}
