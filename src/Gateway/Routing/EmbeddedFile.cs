using System.Security.Cryptography;
using Microsoft.Net.Http.Headers;

namespace Twinwire.Routing;

/// <summary>A script or style sheet that the build has embedded.</summary>
internal sealed class EmbeddedFile(string name, string mediaType)
{
    private readonly Lazy<IResult> _content = new(() => Load(name, mediaType));

    public string Name => name;

    public Task ServeAsync(HttpContext context)
    {
        // The URL has no version in it, so a browser has to ask whether its copy is still current.
        context.Response.Headers.CacheControl = "no-cache";
        return _content.Value.ExecuteAsync(context);
    }

    private static IResult Load(string name, string mediaType)
    {
        using var resource = typeof(EmbeddedFile).Assembly.GetManifestResourceStream(name)!;
        var bytes = new byte[resource.Length];
        resource.ReadExactly(bytes);
        var tag = new EntityTagHeaderValue($"\"{Convert.ToHexStringLower(SHA256.HashData(bytes))}\"");
        return Results.Bytes(bytes, $"{mediaType}; charset=utf-8", entityTag: tag);
    }
}
