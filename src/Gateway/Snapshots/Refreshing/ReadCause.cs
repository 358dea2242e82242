namespace Twinwire.Snapshots;

/// <summary>Why a read runs.</summary>
/// <param name="Sequence">The read shows every change whose trigger has this number or a lower one.</param>
/// <param name="Trigger">The trigger whose extra the handler may use.</param>
internal readonly record struct ReadCause(long Sequence, Trigger? Trigger = null);
