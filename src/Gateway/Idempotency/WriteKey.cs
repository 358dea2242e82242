using System.Buffers;

namespace Twinwire.Idempotency;

/// <summary>A keyed write, as hashes, so that its size does not depend on what the client sent.</summary>
/// <param name="Id">The key together with its owner. One caller's key never meets another's.</param>
/// <param name="Origin">
/// The key together with the socket of its first attempt, which ties attempts together when their credentials differ.
/// </param>
/// <param name="Fingerprint">The request that the key was used for.</param>
internal sealed record WriteKey(Guid Id, Guid Origin, Guid Fingerprint)
{
    private static readonly SearchValues<string> CredentialWords =
        SearchValues.Create(["auth", "cookie", "key", "secret", "session", "token"], StringComparison.OrdinalIgnoreCase);

    /// <summary>Reads a body of ordinary size, and leaves it to be read again.</summary>
    public static async Task<WriteKey> OfAsync(HttpContext context, string key, string? user, string? firstConnection)
    {
        // Where the application cannot name the caller, its credentials stand for it.
        var id = user is null ? Digest.Of([key, "credentials", .. CredentialsOf(context.Request)]) : Digest.Of(key, "user", user);
        return new WriteKey(id, Digest.Of(key, firstConnection), await RequestFingerprint.OfAsync(context));
    }

    /// <summary>
    /// A filter may check a header of the application's own, such as <c>X-Api-Key</c>, and a replay runs no filter. Counting
    /// every header instead would part attempts that differ only in their wire or their trace.
    /// </summary>
    private static List<string> CredentialsOf(HttpRequest request)
    {
        List<string> credentials = [];
        foreach (var (name, value) in request.Headers)
        {
            if (name.AsSpan().ContainsAny(CredentialWords) && !name.StartsWith("Idempotency-", StringComparison.OrdinalIgnoreCase))
            {
                credentials.Add($"{name.ToLowerInvariant()}:{value}");
            }
        }

        credentials.Sort(StringComparer.Ordinal);
        return credentials;
    }
}
