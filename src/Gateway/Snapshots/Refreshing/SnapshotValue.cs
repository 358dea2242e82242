using System.Buffers.Binary;
using System.Buffers.Text;
using System.Security.Cryptography;
using Twinwire.Dispatch;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Snapshots;

/// <summary>One value of a live endpoint. All who are given the same instance share its diff.</summary>
internal sealed class SnapshotValue
{
    // 96 bits. Every patch carries two tags, and is often no longer than they are.
    private const int TagBytes = 12;

    // What naming its base adds to a patch's message.
    private const int PatchOverhead = 27;
    private const int MaxCachedPatches = 4;

    private readonly Lock _lock = new();
    private readonly string? _contentType;
    private List<(string Base, int MaxBytes, byte[]? Patch)>? _patches;

    public SnapshotValue(DispatchResult result, string tag)
    {
        (Status, StaysOnSocket, ETag, _contentType) = (result.Status, result.StaysOnSocket, tag, result.ContentType);

        // The response's array has room to spare, which a value that is kept as a patch base should not pin.
        Body = result.Body.ToArray();
        Encoding = Bodies.ChooseEncoding(result.ContentType, Body);
        Headers = result.ContentType is { } type && !DispatchResult.IsImplied(type, Encoding)
            ? [new("content-type", type)]
            : null;
    }

    public int Status { get; }

    public bool StaysOnSocket { get; }

    public byte[] Body { get; }

    public BodyEncoding Encoding { get; }

    public string ETag { get; }

    public KeyValuePair<string, string>[]? Headers { get; }

    public bool IsSuccess => Status < 300;

    public bool CanBePatched => IsSuccess && Encoding == BodyEncoding.Json && Body.Length > 0;

    /// <summary>Whether a response is a value. 404 is one: there is no such thing now, and later there may be.</summary>
    public static bool IsValue(int status) => status is (>= 200 and < 300) or StatusCodes.Status404NotFound;

    /// <summary>A hash of the body and status, so the same on every node and after a restart.</summary>
    public static string TagOf(int status, string? contentType, ReadOnlySpan<byte> body)
    {
        // A problem's trace id differs each time, and over HTTP an empty 404 is given its problem only after its tag.
        var isProblem = contentType?.StartsWith(Problem.ContentType, StringComparison.OrdinalIgnoreCase) == true;
        body = status == StatusCodes.Status404NotFound && isProblem ? default : body;

        Span<byte> hash = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(body, hash);
        var salt = status ^ StatusCodes.Status200OK;
        BinaryPrimitives.WriteInt32LittleEndian(hash, BinaryPrimitives.ReadInt32LittleEndian(hash) ^ salt);
        return Base64Url.EncodeToString(hash[..TagBytes]);
    }

    /// <summary>Takes the tag out of its HTTP form. Proxies that compress mark it as weak.</summary>
    public static string? BareTag(string? tag) =>
        tag is null ? null : (tag.StartsWith("W/", StringComparison.Ordinal) ? tag[2..] : tag).Trim('"');

    public bool IsSameAs(DispatchResult result) =>
        (Status, StaysOnSocket, _contentType) == (result.Status, result.StaysOnSocket, result.ContentType)
        && result.Body.Span.SequenceEqual(Body);

    /// <summary>The operations that turn an older value into this one, or null if they are no smaller than the body.</summary>
    public byte[]? PatchFrom(SnapshotValue older, int maxBytes)
    {
        maxBytes = Math.Min(maxBytes, Body.Length - PatchOverhead);
        if (!CanBePatched || maxBytes <= 0)
        {
            return null;
        }

        if (TryRecall(older.ETag, maxBytes, out var patch))
        {
            return patch;
        }

        // Outside the lock: a straggler's diff from an old base must not hold up those whose patch is ready.
        _ = JsonDiff.TryCreate(older.Body, Body, maxBytes, out patch);
        lock (_lock)
        {
            // The oldest goes, or a few stragglers could leave all the others to diff for themselves.
            if ((_patches ??= []).Count == MaxCachedPatches)
            {
                _patches.RemoveAt(0);
            }

            _patches.Add((older.ETag, maxBytes, patch));
        }

        return patch;
    }

    private bool TryRecall(string older, int maxBytes, out byte[]? patch)
    {
        lock (_lock)
        {
            for (var i = 0; i < _patches?.Count; i++)
            {
                if (_patches[i].Base == older && _patches[i].MaxBytes == maxBytes)
                {
                    patch = _patches[i].Patch;
                    return true;
                }
            }
        }

        patch = null;
        return false;
    }
}
