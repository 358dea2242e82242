using System.Buffers;
using System.Security.Cryptography;
using System.Text;
using Twinwire.Dispatch;

namespace Twinwire.Idempotency;

/// <summary>
/// The body of a keyed write that is too large to hold. It is hashed while the endpoint reads it, and a repeat is compared with
/// that hash once the write is over.
/// </summary>
/// <param name="head">What has been read already.</param>
/// <param name="rest">The remainder.</param>
/// <param name="length">The length that the request declares.</param>
/// <param name="boundary">A form's boundary. It is left out of the hash, because each sending draws a new one.</param>
internal sealed class LargeBody(Stream head, Stream rest, long? length, string? boundary) : ForwardOnlyStream
{
    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private readonly byte[]? _delimiter = boundary is null ? null : Encoding.UTF8.GetBytes($"--{boundary}");
    private byte[] _undecided = [];
    private long _count;

    /// <summary>Null until the body has been read to its end.</summary>
    public Guid? Hash { get; private set; }

    /// <summary>Whether the upload broke off, so that the endpoint saw only a part of it.</summary>
    public bool IsBroken { get; private set; }

    public override bool CanRead => true;

    public override int Read(byte[] buffer, int offset, int count)
    {
        try
        {
            var read = head.Read(buffer, offset, count) is > 0 and var held ? held : rest.Read(buffer, offset, count);
            return count == 0 ? 0 : Note(buffer.AsSpan(offset, read));
        }
        catch (IOException)
        {
            IsBroken = true;
            throw;
        }
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        try
        {
            var read = head.Position < head.Length ? head.Read(buffer.Span) : await rest.ReadAsync(buffer, cancellationToken);

            // An empty read only waits for data, and says nothing about the end.
            return buffer.IsEmpty ? 0 : Note(buffer.Span[..read]);
        }
        catch (Exception exception) when (exception is IOException or OperationCanceledException)
        {
            IsBroken |= !cancellationToken.IsCancellationRequested;
            throw;
        }
    }

    protected override void Dispose(bool disposing)
    {
        _hash.Dispose();
        base.Dispose(disposing);
    }

    private int Note(ReadOnlySpan<byte> bytes)
    {
        if (Hash is null)
        {
            Add(bytes);
            _count += bytes.Length;
            if (bytes.IsEmpty || _count == length)
            {
                _hash.AppendData(_undecided);
                Hash = new Guid(_hash.GetHashAndReset().AsSpan(0, 16));
            }
        }

        return bytes.Length;
    }

    private void Add(ReadOnlySpan<byte> bytes)
    {
        if (_delimiter is null)
        {
            _hash.AppendData(bytes);
            return;
        }

        var joined = ArrayPool<byte>.Shared.Rent(_undecided.Length + bytes.Length);
        _undecided.CopyTo(joined, 0);
        bytes.CopyTo(joined.AsSpan(_undecided.Length));
        var left = joined.AsSpan(0, _undecided.Length + bytes.Length);
        while (left.IndexOf(_delimiter) is >= 0 and var found)
        {
            _hash.AppendData(left[..(found + "--".Length)]);
            left = left[(found + _delimiter.Length)..];
        }

        // The next read may complete a delimiter that begins in these last bytes.
        var decided = Math.Max(left.Length - _delimiter.Length + 1, 0);
        _hash.AppendData(left[..decided]);
        _undecided = left[decided..].ToArray();
        ArrayPool<byte>.Shared.Return(joined);
    }
}
