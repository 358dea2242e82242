namespace Twinwire.Problems;

/// <summary>Thrown through a handler that ran into one of the gateway's limits, so that its caller gets the problem.</summary>
internal sealed class ProblemException(Problem problem) : InvalidOperationException(problem.Detail)
{
    public Problem Problem => problem;
}
