using Twinwire.Problems;

namespace Twinwire.Routing;

/// <summary>How a request ended, as its endpoint wrote it and before middleware compressed or wrapped it.</summary>
/// <param name="Status">The final status.</param>
/// <param name="Headers">The headers that the endpoint set or changed.</param>
/// <param name="Body">The body, or null if it was too large to keep.</param>
internal sealed record RecordedReply(int Status, Dictionary<string, string?[]> Headers, byte[]? Body)
{
    /// <summary>The hash of the request's body, where that was not known until the endpoint had read it.</summary>
    public Guid? RequestHash { get; init; }

    public static RecordedReply Of(Problem problem) =>
        new(problem.Status, new() { ["content-type"] = [Problem.ContentType] }, problem.ToJson());
}
