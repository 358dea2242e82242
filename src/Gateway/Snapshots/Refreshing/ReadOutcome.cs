using Twinwire.Dispatch;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Snapshots;

/// <summary>What one read means for a subscription: a value, a passing failure, or a refusal that ends it.</summary>
/// <param name="Read">The read.</param>
/// <param name="Value">The value, if there is one.</param>
/// <param name="Trouble">Otherwise the response, as a message without an id.</param>
/// <param name="IsPassing">Whether the trouble is worth a retry.</param>
internal sealed record ReadOutcome(SnapshotRead Read, SnapshotValue? Value, Message? Trouble = null, bool IsPassing = false)
{
    public static ReadOutcome Of(SnapshotRead read, DispatchResult result, int maxBytes, RecentValues values)
    {
        if (result.TooLarge)
        {
            return new(read, null, KnownProblems.ReplyTooLarge(result.Status, maxBytes).ToMessage(MessageType.End));
        }

        if (read.Entered && SnapshotValue.IsValue(result.Status))
        {
            return new(read, values.Of(result));
        }

        // Middleware answered in the endpoint's place, so nothing would ever refresh this.
        result = result.IsSuccess ? DispatchResult.From(KnownProblems.NotLive) : result;

        var trouble = result.ToReply(default);
        trouble.Headers = trouble.Headers
            ?.Where(header => header is not { Key: "content-type", Value: Problem.ContentType }).ToArray();
        return new(read, null, trouble, IsPassing: result.Status is >= 500 or StatusCodes.Status429TooManyRequests);
    }
}
