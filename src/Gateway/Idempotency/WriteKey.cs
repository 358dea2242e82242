namespace Twinwire.Idempotency;

/// <summary>A keyed write, as hashes, so that its size does not depend on what the client sent.</summary>
/// <param name="Id">The key together with its owner. One caller's key never meets another's.</param>
/// <param name="Origin">
/// The key together with the socket of its first attempt, which ties attempts together when their credentials differ.
/// </param>
/// <param name="Fingerprint">The request that the key was used for.</param>
internal sealed record WriteKey(Guid Id, Guid Origin, Guid Fingerprint)
{
    /// <summary>Reads the whole body, and leaves it to be read again.</summary>
    public static async Task<WriteKey> OfAsync(HttpContext context, string key, string? user, string? firstConnection)
    {
        var headers = context.Request.Headers;

        // Where the application cannot name the caller, its credentials stand for it.
        var id = user is null
            ? Digest.Of(key, "credentials", headers.Authorization, headers.Cookie)
            : Digest.Of(key, "user", user);
        return new WriteKey(id, Digest.Of(key, firstConnection), await RequestFingerprint.OfAsync(context));
    }
}
