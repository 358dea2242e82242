using System.Collections.ObjectModel;
using Twinwire.Client;

namespace Twinwire;

/// <summary>The server answered with an error or a redirect.</summary>
public sealed class GatewayStatusException : GatewayException
{
    /// <summary>Makes an error for a handler of the server's calls to throw. The server is answered with it.</summary>
    /// <param name="status">From 400 to 599.</param>
    /// <param name="detail">What went wrong.</param>
    /// <param name="code">A stable name for the cause.</param>
    public GatewayStatusException(int status, string? detail = null, string? code = null)
        : this("The call", Describe(status, detail, code), ReadOnlyDictionary<string, string>.Empty, Wire.WebSocket)
    {
    }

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

    private static GatewayProblem Describe(int status, string? detail, string? code)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(status, 400);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(status, 599);
        return new GatewayProblem(status, Problems.Write(status, code, detail));
    }
}
