namespace Twinwire.Snapshots;

/// <summary>The feature of a GET that reaches a live endpoint for no subscription.</summary>
internal sealed class PlainGet
{
    /// <inheritdoc cref="SnapshotContext.PassThrough"/>
    public bool PassesThrough { get; set; }

    public static bool IsPassedThrough(HttpContext context) => context.Features.Get<PlainGet>()?.PassesThrough == true;
}
