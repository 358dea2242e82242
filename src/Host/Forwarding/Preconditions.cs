using System.Buffers.Text;
using System.Net;
using System.Security.Cryptography;
using System.Text.RegularExpressions;
using Microsoft.Net.Http.Headers;

namespace Twinwire.Host;

/// <summary>Keeps conditional requests working, although live JSON has the gateway's ETag in place of the upstream's.</summary>
internal static partial class Preconditions
{
    private const int TagBytes = 12;

    /// <summary>
    /// A live endpoint is not shown these conditions, but a file that passes through is the upstream's to judge.
    /// </summary>
    public static Task KeepAsync(HttpContext context, RequestDelegate next)
    {
        if (context.Request.Headers.IfNoneMatch is [{ } tags])
        {
            context.Features.Set(new HeldTags(tags));
        }

        return next(context);
    }

    public static async Task TranslateAsync(
        Exchange exchange, HttpRequestMessage request, UpstreamClient client, CancellationToken cancellation)
    {
        if (exchange.Context.Features.Get<HeldTags>() is { } held
            && !request.Headers.NonValidated.Contains(HeaderNames.IfNoneMatch))
        {
            request.Headers.TryAddWithoutValidation(HeaderNames.IfNoneMatch, held.Tags);
        }

        if (exchange.Route.IsLive && exchange.Context.Request.Headers.IfMatch is [{ } wanted]
            && OwnTag().Match(wanted) is { Success: true } own)
        {
            // The gateway's tag is a hash of the body, so a fresh read tells which of the upstream's it stands for.
            using var read = ReadLike(request);
            using var current = await client.SendAsync(exchange, read, cancellation);
            if (current is { StatusCode: HttpStatusCode.OK, Content: WholeJson json } && TagOf(json.Bytes) == own.Groups[1].Value)
            {
                request.Headers.Remove(HeaderNames.IfMatch);
                if (current.Headers.NonValidated.TryGetValues(HeaderNames.ETag, out var theirs))
                {
                    request.Headers.TryAddWithoutValidation(HeaderNames.IfMatch, theirs);
                }
            }
        }
    }

    private static HttpRequestMessage ReadLike(HttpRequestMessage write)
    {
        var read = new HttpRequestMessage(HttpMethod.Get, write.RequestUri);
        foreach (var (name, values) in write.Headers.NonValidated.Where(header => !OfTheWriteAlone().IsMatch(header.Key)))
        {
            read.Headers.TryAddWithoutValidation(name, values);
        }

        return read;
    }

    private static string TagOf(byte[] body) => Base64Url.EncodeToString(SHA256.HashData(body).AsSpan(0, TagBytes));

    [GeneratedRegex("""^(?:W/)?"?([\w-]{16})"?$""")]
    private static partial Regex OwnTag();

    [GeneratedRegex("^(If-.*|Idempotency-.*|Expect|Prefer|Range|Transfer-Encoding)$", RegexOptions.IgnoreCase)]
    private static partial Regex OfTheWriteAlone();

    private sealed record HeldTags(string Tags);
}
