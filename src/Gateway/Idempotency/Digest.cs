using System.Buffers;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Twinwire.Idempotency;

/// <summary>
/// Hashes a list of parts. Each goes with its length, so that no two lists give the same bytes. Parts are gathered first,
/// because each call into the system's hash function costs more than hashing a small one.
/// </summary>
internal sealed class Digest : IDisposable
{
    private const int GatheredBytes = 16 * 1024;

    private readonly byte[] _gathered = ArrayPool<byte>.Shared.Rent(GatheredBytes);
    private int _length;
    private IncrementalHash? _earlier;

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
            Append(MemoryMarshal.AsBytes(part.AsSpan()));
            EndPart(sizeof(char) * (long)(part?.Length ?? 0));
        }
    }

    public async Task AddAsync(Stream part, CancellationToken cancellation)
    {
        long length = 0;
        try
        {
            while (await part.ReadAsync(Room(), cancellation) is > 0 and var count)
            {
                (_length, length) = (_length + count, length + count);
            }
        }
        finally
        {
            EndPart(length);
        }
    }

    public Guid Finish()
    {
        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        _earlier?.AppendData(_gathered, 0, _length);
        _ = _earlier?.GetHashAndReset(digest) ?? SHA256.HashData(_gathered.AsSpan(0, _length), digest);
        return new Guid(digest[..16]);
    }

    public void Dispose()
    {
        _earlier?.Dispose();

        // Credentials are among the parts.
        CryptographicOperations.ZeroMemory(_gathered.AsSpan(0, _earlier is null ? _length : _gathered.Length));
        ArrayPool<byte>.Shared.Return(_gathered);
    }

    private void EndPart(long length) => Append(MemoryMarshal.AsBytes([length]));

    private void Append(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            var room = Room().Span;
            var count = Math.Min(room.Length, bytes.Length);
            bytes[..count].CopyTo(room);
            _length += count;
            bytes = bytes[count..];
        }
    }

    private Memory<byte> Room()
    {
        if (_length == _gathered.Length)
        {
            (_earlier ??= IncrementalHash.CreateHash(HashAlgorithmName.SHA256)).AppendData(_gathered);
            _length = 0;
        }

        return _gathered.AsMemory(_length);
    }
}
