using Twinwire.Routing;

namespace Twinwire.Endpoints;

/// <summary>Serves the script-tag bundles that the build embeds.</summary>
internal static class BrowserClient
{
    private static readonly EmbeddedFile[] Scripts =
        [new("twinwire.js", "text/javascript"), new("twinwire.full.js", "text/javascript")];

    public static void Map(IEndpointRouteBuilder routes)
    {
        foreach (var script in Scripts)
        {
            routes.MapMethods(script.Name, [HttpMethods.Get, HttpMethods.Head], script.ServeAsync);
        }
    }
}
