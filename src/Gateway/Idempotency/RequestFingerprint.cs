using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;

namespace Twinwire.Idempotency;

/// <summary>Hashes what a request asks for, and leaves out what may differ between two sendings of it.</summary>
internal static class RequestFingerprint
{
    private const int InMemoryBytes = 1024 * 1024;
    private const int UnknownLengthBytes = 32 * 1024;
    private const int MaxBoundaryLength = 128;

    public static async Task<Guid> OfAsync(HttpContext context)
    {
        var request = context.Request;
        using var digest = new Digest();

        // Without the port, by which the nodes of one application may differ.
        digest.Add(request.Method, request.Host.Host.ToLowerInvariant(), request.Path.Value);

        // Decoded, because HTTP clients escape what a socket message may leave as it is.
        foreach (var pair in new QueryStringEnumerable(request.QueryString.Value))
        {
            digest.Add(pair.DecodeName().ToString(), pair.DecodeValue().ToString());
        }

        // Middleware that has read a form, as antiforgery does, has used up the body. One that failed its check may not be read.
        if (context.Features.Get<IAntiforgeryValidationFeature>() is not { IsValid: false }
            && context.Features.Get<IFormFeature>()?.Form is { } form)
        {
            await AddFormAsync(digest, form, context.RequestAborted);
        }
        else
        {
            await AddBodyAsync(digest, request, context.RequestAborted);
        }

        return digest.Finish();
    }

    private static async Task AddFormAsync(Digest digest, IFormCollection form, CancellationToken cancellation)
    {
        foreach (var (name, values) in form)
        {
            digest.Add([name, $"{values.Count}", .. values]);
        }

        foreach (var file in form.Files)
        {
            digest.Add(file.ContentDisposition);
            await using var content = file.OpenReadStream();
            await digest.AddAsync(content, cancellation);
        }
    }

    private static async Task AddBodyAsync(Digest digest, HttpRequest request, CancellationToken cancellation)
    {
        // The framework takes the whole threshold from a pool at once, so a small body must not ask for a large one.
        request.EnableBuffering((int)Math.Clamp(request.ContentLength ?? UnknownLengthBytes, 1, InMemoryBytes));
        var start = request.Body.Position;
        if (BoundaryOf(request) is not { } boundary || !await TryAddPartsAsync(digest, request.Body, boundary, cancellation))
        {
            request.Body.Position = start;
            await digest.AddAsync(request.Body, cancellation);
        }

        request.Body.Position = start;
    }

    private static string? BoundaryOf(HttpRequest request) =>
        MediaTypeHeaderValue.TryParse(request.ContentType, out var type)
        && type.Type.Equals("multipart", StringComparison.OrdinalIgnoreCase)
        && HeaderUtilities.RemoveQuotes(type.Boundary) is { Length: > 0 and <= MaxBoundaryLength } boundary
            ? boundary.Value
            : null;

    /// <summary>Browsers and curl draw a new boundary each time. A malformed body is left for the endpoint to refuse.</summary>
    private static async Task<bool> TryAddPartsAsync(Digest digest, Stream body, string boundary, CancellationToken cancellation)
    {
        // To the end first, so that a broken upload is not taken for a malformed one.
        var start = body.Position;
        await body.DrainAsync(cancellation);
        body.Position = start;
        try
        {
            var reader = new MultipartReader(boundary, body);
            while (await reader.ReadNextSectionAsync(cancellation) is { } section)
            {
                digest.Add(section.ContentDisposition, section.ContentType);
                await digest.AddAsync(section.Body, cancellation);
            }

            return true;
        }
        catch (Exception exception) when (exception is IOException or InvalidDataException)
        {
            return false;
        }
    }
}
