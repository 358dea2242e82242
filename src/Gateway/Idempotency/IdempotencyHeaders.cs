namespace Twinwire.Idempotency;

internal static class IdempotencyHeaders
{
    public const string Key = "Idempotency-Key";

    /// <summary>Marks a re-send. See <see cref="ResendMark"/>.</summary>
    public const string Resend = "Idempotency-Resend";

    /// <summary>Tells a repeat that the reply is the write's own, and not that of something in front of it.</summary>
    public const string Status = "Idempotency-Status";
}
