namespace Twinwire.Client;

/// <summary>What has become of a write so far.</summary>
internal sealed class WriteAttempts
{
    /// <summary>The mark of an attempt by HTTP, which may have reached any node.</summary>
    public const string ByHttp = "http";

    /// <summary>Where the first attempt that may have arrived was sent, as <c>Idempotency-Resend</c> says it.</summary>
    public string? Mark { get; private set; }

    /// <summary>Why the latest attempt settled nothing.</summary>
    public Exception? Setback { get; set; }

    public void MayHaveArrived(string mark) => Mark ??= mark;
}
