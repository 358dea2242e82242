namespace Twinwire;

/// <summary>The server answered with an error or a redirect.</summary>
public sealed class GatewayStatusException : GatewayException
{
    internal GatewayStatusException(
        string subject, GatewayProblem problem, IReadOnlyDictionary<string, string> headers, Wire wire)
        : base($"{subject} was answered with {problem.Status}: {problem}")
    {
        Problem = problem;
        Headers = headers;
        Wire = wire;
    }

    /// <summary>The HTTP status.</summary>
    public int Status => Problem.Status;

    /// <summary>What the reply's body says about the failure.</summary>
    public GatewayProblem Problem { get; }

    /// <summary>The problem's stable <c>code</c>, if it has one.</summary>
    public string? Code => Problem.Code;

    /// <summary>The reply's headers. Names ignore case.</summary>
    public IReadOnlyDictionary<string, string> Headers { get; }

    /// <summary>The wire that carried the reply.</summary>
    public Wire Wire { get; }
}
