namespace Twinwire;

/// <summary>Snapshot settings for any endpoint or group below a gateway's prefix.</summary>
public static class SnapshotEndpointExtensions
{
    /// <summary>Makes the GET of these endpoints live.</summary>
    public static TBuilder WithSnapshot<TBuilder>(this TBuilder builder, Action<SnapshotOptions>? configure = null)
        where TBuilder : IEndpointConventionBuilder
    {
        var options = new SnapshotOptions();
        configure?.Invoke(options);
        return builder.WithMetadata(options);
    }

    /// <summary>
    /// Names topics that these writes trigger besides their own path. One may name a route parameter, or end in <c>/*</c>.
    /// </summary>
    public static TBuilder WithTriggers<TBuilder>(this TBuilder builder, params string[] topics)
        where TBuilder : IEndpointConventionBuilder => builder.WithMetadata(new TriggersAttribute(topics));

    /// <summary>
    /// Stops these writes from triggering their own path. Topics named by <see cref="WithTriggers"/> still are.
    /// </summary>
    public static TBuilder DisableAutomaticTriggers<TBuilder>(this TBuilder builder)
        where TBuilder : IEndpointConventionBuilder => builder.WithMetadata(new DisableAutomaticTriggersAttribute());
}
