using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Swashbuckle.AspNetCore.SwaggerUI;

namespace Twinwire.Host;

/// <summary>Serves each upstream's document for Swagger UI. It is read at each request, so it is never out of date.</summary>
internal sealed class DocumentPages(CurrentSettings settings) : IDisposable
{
    private static readonly JsonSerializerOptions Deep = new() { MaxDepth = 2 * DocumentReader.MaxDepth };

    private readonly HttpClient _http = new(new SocketsHttpHandler
    {
        AutomaticDecompression = DecompressionMethods.All,
        UseCookies = false,
        UseProxy = false,
    })
    {
        Timeout = TimeSpan.FromSeconds(20),
        MaxResponseContentBufferSize = TextFile.MaxBytes,
    };

    // Anybody may ask, and a large document takes much memory to parse.
    private readonly SemaphoreSlim _turns = new(2);

    public static void AddTo(IServiceCollection services) => services.AddSingleton<DocumentPages>()
        .AddOptions<SwaggerUIOptions>().Configure<DocumentPages>((ui, pages) => ui.ConfigObject.Urls = pages.Listed());

    public void MapOn(RouteGroupBuilder own) => own.MapGet("openapi.json", ServeAsync);

    public void Dispose()
    {
        _http.Dispose();
        _turns.Dispose();
    }

    private static JsonObject Placeholder() => new()
    {
        ["openapi"] = "3.0.4",
        ["info"] = new JsonObject
        {
            ["title"] = "No OpenAPI document",
            ["version"] = "",
            ["description"] = "Start `twinwire` with `--openapi` and the URL or file of the service's document to see it here.",
        },
        ["paths"] = new JsonObject(),
    };

    /// <summary>Lazy, so that the page follows a reload.</summary>
    private IEnumerable<UrlDescriptor> Listed()
    {
        var upstreams = settings.Value.Upstreams;
        foreach (var upstream in upstreams.Where(each => each.Document is not null).Reverse().DefaultIfEmpty(upstreams[^1]))
        {
            var query = upstream.Prefix.HasValue ? $"?prefix={Uri.EscapeDataString(upstream.Name)}" : "";
            yield return new() { Name = upstream.Name, Url = $"../openapi.json{query}" };
        }
    }

    private async Task<IResult> ServeAsync(HttpRequest request, string? prefix, CancellationToken cancellation)
    {
        var current = settings.Value;
        if (current.Upstreams.LastOrDefault(each => prefix is null || each.Name == prefix) is not { } upstream)
        {
            return Problem.NoUpstream;
        }

        await _turns.WaitAsync(cancellation);
        try
        {
            var document = upstream.Document is not { } source ? Placeholder()
                : source.Url is { } url ? await DownloadAsync(url, cancellation)
                : DocumentReader.ReadFile(source);
            DocumentRewriter.Rewrite(document, upstream, current, request.PathBase);
            request.HttpContext.Response.Headers.CacheControl = "no-cache";
            return Results.Text(document.ToJsonString(Deep), "application/json; charset=utf-8");
        }
        catch (MistakeException mistake)
        {
            return new Problem(StatusCodes.Status502BadGateway, "bad_document", mistake.Message);
        }
        finally
        {
            _turns.Release();
        }
    }

    /// <summary>Without the caller's credentials, which are not meant for whichever host has the document.</summary>
    private async Task<JsonObject> DownloadAsync(Uri url, CancellationToken cancellation)
    {
        const string Name = "The document at the --openapi URL";
        try
        {
            return DocumentReader.Parse(TextFile.Decode(await _http.GetByteArrayAsync(url, cancellation), Name), Name);
        }
        catch (Exception exception) when (exception is HttpRequestException or InvalidDataException or TaskCanceledException)
        {
            var answer = exception is HttpRequestException { StatusCode: { } status }
                ? $"status {(int)status}"
                : "no usable answer";
            throw new MistakeException($"{Name} could not be downloaded. Its server gave {answer}.");
        }
    }
}
