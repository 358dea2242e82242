namespace Compare;

/// <summary>One entrant's result in one round.</summary>
/// <param name="Cost">What the contest is judged by, in its own unit.</param>
/// <param name="PerSecond">Messages a second.</param>
/// <param name="P99">The latency, in milliseconds, that one message in a hundred exceeded.</param>
/// <param name="Bytes">What the server sent for each message, framing included.</param>
internal sealed record Sample(double Cost, double? PerSecond = null, double? P99 = null, double? Bytes = null);
