namespace Twinwire.Idempotency;

/// <summary>
/// Whether a write may run. If not, what is known of its key; with neither, nobody can tell whether it has run.
/// </summary>
internal sealed record Claim(bool Granted, WriteRecord? Existing);
