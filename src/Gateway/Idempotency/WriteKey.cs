using System.Buffers;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Twinwire.Idempotency;

/// <summary>A keyed write, as hashes, so that its size does not depend on what the client sent.</summary>
/// <param name="Id">The key together with its owner. One caller's key never meets another's.</param>
/// <param name="Bare">The key alone.</param>
/// <param name="Fingerprint">The request that the key was used for.</param>
internal sealed record WriteKey(Guid Id, Guid Bare, Guid Fingerprint)
{
    /// <summary>Reads the whole body, and leaves it to be read again.</summary>
    public static async Task<WriteKey> OfAsync(HttpContext context, string key, string? user)
    {
        var request = context.Request;
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);

        // Where the application cannot name the caller, its credentials stand for it.
        Append(hash, user is null ? ["credentials", request.Headers.Authorization, request.Headers.Cookie] : ["user", user]);
        Append(hash, key);
        var id = Finish(hash);
        Append(hash, key);
        var bare = Finish(hash);

        // Unescaped, because HTTP clients escape what a socket message may leave as it is.
        Append(hash, request.Method, request.Path.Value, Uri.UnescapeDataString(request.QueryString.Value ?? ""));
        await AppendBodyAsync(hash, request, context.RequestAborted);
        return new WriteKey(id, bare, Finish(hash));
    }

    private static async Task AppendBodyAsync(IncrementalHash hash, HttpRequest request, CancellationToken cancellation)
    {
        const int InMemoryBytes = 1024 * 1024;
        request.EnableBuffering(InMemoryBytes);
        var start = request.Body.Position;
        var buffer = ArrayPool<byte>.Shared.Rent(16 * 1024);
        while (await request.Body.ReadAsync(buffer, cancellation) is > 0 and var count)
        {
            hash.AppendData(buffer, 0, count);
        }

        ArrayPool<byte>.Shared.Return(buffer);
        request.Body.Position = start;
    }

    /// <summary>Each part goes with its length, so that no two lists of parts give the same bytes.</summary>
    private static void Append(IncrementalHash hash, params ReadOnlySpan<string?> parts)
    {
        foreach (var part in parts)
        {
            hash.AppendData(MemoryMarshal.AsBytes([part?.Length ?? 0]));
            hash.AppendData(MemoryMarshal.AsBytes(part.AsSpan()));
        }
    }

    private static Guid Finish(IncrementalHash hash)
    {
        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        hash.GetHashAndReset(digest);
        return new Guid(digest[..16]);
    }
}
