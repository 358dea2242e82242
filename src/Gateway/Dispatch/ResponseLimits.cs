namespace Twinwire.Dispatch;

/// <summary>How much of a response is worth holding.</summary>
/// <param name="MaxBytes">The most for any response.</param>
/// <param name="MaxSuccessBytes">The most for a 2xx: less when the client would rather read a large one over HTTP.</param>
internal readonly record struct ResponseLimits(int MaxBytes, int MaxSuccessBytes)
{
    public ResponseLimits(int maxBytes)
        : this(maxBytes, maxBytes)
    {
    }

    public int For(int status) => status is >= 200 and < 300 ? Math.Min(MaxBytes, MaxSuccessBytes) : MaxBytes;
}
