using System.Buffers;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;

namespace Twinwire.Idempotency;

/// <summary>Hashes what a request asks for, and leaves out what may differ between two sendings of it.</summary>
internal static class RequestFingerprint
{
    private const int InMemoryBytes = 1024 * 1024;
    private const int ChunkBytes = 16 * 1024;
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

    /// <summary>A large body is only noted as such here, so that it need not wait. <see cref="LargeBody"/> hashes it.</summary>
    private static async Task AddBodyAsync(Digest digest, HttpRequest request, CancellationToken cancellation)
    {
        var (body, boundary) = (request.Body, BoundaryOf(request));
        long? start = body.CanSeek ? body.Position : null;
        var head = request.ContentLength > InMemoryBytes ? null : await ReadHeadAsync(request, cancellation);
        if (head is { Length: <= InMemoryBytes })
        {
            if (boundary is null || !await TryAddPartsAsync(digest, head, boundary, cancellation))
            {
                head.Position = 0;
                await digest.AddAsync(head, cancellation);
            }

            head.Position = 0;
            request.Body = start is null ? head : body;
        }
        else
        {
            digest.Add("large", "body");
            var large = new LargeBody(head ?? Stream.Null, body, request.ContentLength, boundary);
            request.HttpContext.Response.RegisterForDispose(large);
            request.HttpContext.Features.Set(large);
            request.Body = start is null ? large : body;
            if (start is not null)
            {
                await large.DrainAsync(cancellation);
            }
        }

        // Middleware that has buffered the body may mean to rewind it, so it stays in place.
        if (start is { } position)
        {
            body.Position = position;
        }
    }

    /// <summary>Reads to the end, or to one byte past the limit.</summary>
    private static async Task<MemoryStream> ReadHeadAsync(HttpRequest request, CancellationToken cancellation)
    {
        var head = new MemoryStream((int)Math.Min(request.ContentLength ?? 0, ChunkBytes));
        var chunk = ArrayPool<byte>.Shared.Rent(ChunkBytes);
        try
        {
            while (head.Length <= InMemoryBytes
                && await request.Body.ReadAsync(chunk.AsMemory(0, Room()), cancellation) is > 0 and var count)
            {
                head.Write(chunk, 0, count);
            }
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(chunk);
        }

        head.Position = 0;
        return head;

        int Room() => (int)Math.Min(ChunkBytes, InMemoryBytes + 1 - head.Length);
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
