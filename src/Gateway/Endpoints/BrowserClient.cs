using System.Security.Cryptography;
using Microsoft.Net.Http.Headers;

namespace Twinwire.Endpoints;

/// <summary>Serves the script-tag bundle that the build embeds.</summary>
internal static class BrowserClient
{
    public const string FileName = "twinwire.js";

    private static readonly Lazy<IResult> Script = new(Load);

    public static Task ServeAsync(HttpContext context)
    {
        // The URL has no version in it, so a browser has to ask whether its copy is still current.
        context.Response.Headers.CacheControl = "no-cache";
        return Script.Value.ExecuteAsync(context);
    }

    private static IResult Load()
    {
        using var resource = typeof(BrowserClient).Assembly.GetManifestResourceStream(FileName)!;
        var bytes = new byte[resource.Length];
        resource.ReadExactly(bytes);
        var tag = new EntityTagHeaderValue($"\"{Convert.ToHexStringLower(SHA256.HashData(bytes))}\"");
        return Results.Bytes(bytes, "text/javascript; charset=utf-8", entityTag: tag);
    }
}
