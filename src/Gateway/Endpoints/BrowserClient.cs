using System.Security.Cryptography;
using Microsoft.Net.Http.Headers;

namespace Twinwire.Endpoints;

/// <summary>Serves the script-tag bundles that the build embeds.</summary>
internal static class BrowserClient
{
    private static readonly (string FileName, Lazy<IResult> Result)[] Scripts = [Embedded("twinwire.js"), Embedded("twinwire.full.js")];

    public static void Map(IEndpointRouteBuilder routes)
    {
        foreach (var (fileName, result) in Scripts)
        {
            routes.MapMethods(fileName, [HttpMethods.Get, HttpMethods.Head], context => ServeAsync(context, result.Value));
        }
    }

    private static (string, Lazy<IResult>) Embedded(string fileName) => (fileName, new(() => Load(fileName)));

    private static Task ServeAsync(HttpContext context, IResult script)
    {
        // The URL has no version in it, so a browser has to ask whether its copy is still current.
        context.Response.Headers.CacheControl = "no-cache";
        return script.ExecuteAsync(context);
    }

    private static IResult Load(string fileName)
    {
        using var resource = typeof(BrowserClient).Assembly.GetManifestResourceStream(fileName)!;
        var bytes = new byte[resource.Length];
        resource.ReadExactly(bytes);
        var tag = new EntityTagHeaderValue($"\"{Convert.ToHexStringLower(SHA256.HashData(bytes))}\"");
        return Results.Bytes(bytes, "text/javascript; charset=utf-8", entityTag: tag);
    }
}
