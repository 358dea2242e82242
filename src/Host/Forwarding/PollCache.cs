using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.Extensions.Caching.Memory;
using Microsoft.Net.Http.Headers;

namespace Twinwire.Host;

/// <summary>
/// Makes the reads of a polled path conditional. It never answers by itself: a kept body is used only when the upstream has just
/// said 304 to the very same URL and headers, credentials included.
/// </summary>
internal sealed class PollCache : IDisposable
{
    public const long MaxBytes = 64 * 1024 * 1024;

    private const int EntryOverhead = 512;

    private static readonly string[] OfOneRead = ["traceparent", "tracestate", "baggage"];
    private static readonly TimeSpan Spare = TimeSpan.FromMinutes(1);

    private readonly MemoryCache _entries = new(new MemoryCacheOptions { SizeLimit = MaxBytes });

    public async Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request, TimeSpan interval, Func<Task<HttpResponseMessage>> send)
    {
        var key = KeyOf(request);
        var kept = _entries.Get<Entry>(key);
        if (kept is not null)
        {
            request.Headers.TryAddWithoutValidation(kept.Condition.Name, kept.Condition.Value);
        }

        var response = await send();
        if (kept is not null && response.StatusCode == HttpStatusCode.NotModified)
        {
            response.Content.Dispose();
            (response.StatusCode, response.Content) = (HttpStatusCode.OK, new WholeJson(kept.Body));
            response.Content.Headers.TryAddWithoutValidation(HeaderNames.ContentType, kept.ContentType);
        }
        else if (response is { StatusCode: HttpStatusCode.OK, Content: WholeJson json }
            && ConditionFor(response) is { } condition)
        {
            var type = json.Headers.NonValidated[HeaderNames.ContentType].ToString();
            _entries.Set(key, new Entry(condition, type, json.Bytes), new MemoryCacheEntryOptions
            {
                Size = EntryOverhead + json.Bytes.Length + (sizeof(char) * (type.Length + condition.Value.Length)),
                SlidingExpiration = interval + Spare,
            });
        }
        else if (response.IsSuccessStatusCode)
        {
            _entries.Remove(key);
        }

        return response;
    }

    public void Dispose() => _entries.Dispose();

    private static (string Name, string Value)? ConditionFor(HttpResponseMessage response)
    {
        if (response.Headers.CacheControl?.NoStore == true)
        {
            return null;
        }

        // A date has whole seconds, so one that is not yet past would hide a second change within that second.
        var modified = response.Content.Headers.LastModified;
        return response.Headers.NonValidated.TryGetValues(HeaderNames.ETag, out var tag) ? (HeaderNames.IfNoneMatch, $"{tag}")
            : response.Headers.Date - modified > TimeSpan.FromSeconds(1) ? (HeaderNames.IfModifiedSince, $"{modified:R}")
            : null;
    }

    private static string KeyOf(HttpRequestMessage request)
    {
        var lines = request.Headers.NonValidated
            .Where(header => !OfOneRead.Contains(header.Key, StringComparer.OrdinalIgnoreCase))
            .Select(header => $"{header.Key}:{header.Value}")
            .Prepend(request.RequestUri!.OriginalString);
        return Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', lines))));
    }

    private sealed record Entry((string Name, string Value) Condition, string ContentType, byte[] Body);
}
