using System.Buffers;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Twinwire.Idempotency;

/// <summary>Hashes a list of parts. Each goes with its length, so that no two lists give the same bytes.</summary>
internal sealed class Digest : IDisposable
{
    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);

    public static Guid Of(params ReadOnlySpan<string?> parts)
    {
        using var digest = new Digest();
        digest.Add(parts);
        return digest.Finish();
    }

    public void Add(params ReadOnlySpan<string?> parts)
    {
        foreach (var part in parts)
        {
            _hash.AppendData(MemoryMarshal.AsBytes(part.AsSpan()));
            EndPart(sizeof(char) * (long)(part?.Length ?? 0));
        }
    }

    public async Task AddAsync(Stream part, CancellationToken cancellation)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(16 * 1024);
        long length = 0;
        try
        {
            while (await part.ReadAsync(buffer, cancellation) is > 0 and var count)
            {
                _hash.AppendData(buffer, 0, count);
                length += count;
            }
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
            EndPart(length);
        }
    }

    public Guid Finish()
    {
        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        _hash.GetHashAndReset(digest);
        return new Guid(digest[..16]);
    }

    public void Dispose() => _hash.Dispose();

    private void EndPart(long length) => _hash.AppendData(MemoryMarshal.AsBytes([length]));
}
