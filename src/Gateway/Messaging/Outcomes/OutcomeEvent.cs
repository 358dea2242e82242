namespace Twinwire.Messaging;

/// <summary>The metadata behind <see cref="OutcomeEventExtensions"/>.</summary>
internal sealed record OutcomeEvent(string Name, bool OnSuccess, Func<IGateway, HttpContext, Audience>? To, bool SkipEmpty);
