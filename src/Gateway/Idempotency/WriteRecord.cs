using Twinwire.Routing;

namespace Twinwire.Idempotency;

/// <summary>What is known of a key, here or in the backplane.</summary>
/// <param name="Fingerprint">The request that it belongs to.</param>
/// <param name="Node">The node that runs it, or ran it.</param>
/// <param name="Reply">How it ended, once it has.</param>
internal sealed record WriteRecord(Guid Fingerprint, string Node, RecordedReply? Reply = null);
