namespace Twinwire.Messaging;

/// <summary>The metadata behind <see cref="OutcomeEvents"/>.</summary>
internal sealed record OutcomeEvent(string Name, bool OnSuccess, Func<IGateway, HttpContext, Audience>? To, bool SkipEmpty);
