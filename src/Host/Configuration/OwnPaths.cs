namespace Twinwire.Host;

/// <summary>The paths that no upstream may have.</summary>
internal static class OwnPaths
{
    public const string Root = "/_gateway";
    public const string Swagger = $"{Root}/swagger";
}
