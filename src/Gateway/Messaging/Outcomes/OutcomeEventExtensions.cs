using Twinwire.Messaging;

namespace Twinwire;

/// <summary>Declares events that an endpoint sends when it has run, on either wire.</summary>
public static class OutcomeEventExtensions
{
    /// <summary>Sends an event, whose body is the reply's, after each write that ends with a 2xx.</summary>
    /// <param name="builder">The endpoints. Their GETs send nothing.</param>
    /// <param name="name">The event's name.</param>
    /// <param name="to">Picks the audience. Default: the caller's connection, or over HTTP those of the caller's user.</param>
    /// <param name="skipEmpty">Whether to send nothing for a reply that has no body, or whose body is <c>null</c>.</param>
    public static TBuilder EmitOnSuccess<TBuilder>(
        this TBuilder builder, string name, Func<IGateway, HttpContext, Audience>? to = null, bool skipEmpty = false)
        where TBuilder : IEndpointConventionBuilder
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        return builder.WithMetadata(new OutcomeEvent(name, OnSuccess: true, to, skipEmpty));
    }

    /// <summary>
    /// Sends an event, whose body is the problem, after each write that reached the endpoint and ends with a 4xx or 5xx.
    /// </summary>
    /// <inheritdoc cref="EmitOnSuccess" path="/param"/>
    public static TBuilder EmitOnFailure<TBuilder>(
        this TBuilder builder, string name, Func<IGateway, HttpContext, Audience>? to = null)
        where TBuilder : IEndpointConventionBuilder
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        return builder.WithMetadata(new OutcomeEvent(name, OnSuccess: false, to, SkipEmpty: false));
    }
}
