using System.Globalization;

namespace Twinwire.Protocol;

/// <summary>Writes operations at a current path. An operation that does not fit is refused and leaves nothing behind.</summary>
internal sealed class PatchWriter(int maxBytes) : IDisposable
{
    // The length of ,{"op":"remove","path":"/0"}
    private const int ShortestOperation = 28;

    private readonly PooledList<byte> _output = new();
    private readonly PooledList<byte> _path = new();

    // One byte is kept for the closing bracket.
    private readonly int _capacity = Math.Min(maxBytes, Array.MaxLength) - 1;

    public int Length => _output.Count;

    /// <summary>The length past which the operations on the current value cost more than replacing it.</summary>
    public long Limit { get; set; } = long.MaxValue;

    private static ReadOnlySpan<byte> Replace => "\"op\":\"replace\",\"path\":"u8;

    private static ReadOnlySpan<byte> Value => ",\"value\":"u8;

    /// <summary>Whether so many more operations could fit in the patch at all.</summary>
    public bool CouldHold(int operations) => (long)operations * ShortestOperation <= _capacity - Length;

    public long CostOfReplacing(JsonSlice value) => Cost(Replace, Value, value.Length);

    /// <summary>Steps into an element, and returns what <see cref="Leave"/> needs.</summary>
    public int Enter(int index)
    {
        var parent = _path.Count;
        Span<byte> digits = stackalloc byte[10];
        index.TryFormat(digits, out var length, provider: CultureInfo.InvariantCulture);
        _path.Add((byte)'/');
        _path.AddRange(digits[..length]);
        return parent;
    }

    /// <summary>Steps into a member, given its name as written, and returns what <see cref="Leave"/> needs.</summary>
    public int Enter(ReadOnlySpan<byte> name)
    {
        var parent = _path.Count;
        _path.Add((byte)'/');
        while (name.IndexOfAny("~/\\"u8) is var plain and >= 0)
        {
            _path.AddRange(name[..plain]);
            name = name[plain..];

            // The path is itself a JSON string, so escapes can stay, unless they hide a character that a pointer reserves.
            var length = 1;
            var character = name[0] == '\\' ? JsonStrings.ReadEscape(name, out length) : (char)name[0];
            _path.AddRange(character switch { '~' => "~0"u8, '/' => "~1"u8, _ => name[..length] });
            name = name[length..];
        }

        _path.AddRange(name);
        return parent;
    }

    public void Leave(int parent) => _path.Truncate(parent);

    public bool TryAdd(JsonSlice value) => TryWrite("\"op\":\"add\",\"path\":"u8, Value, value.Bytes);

    public bool TryReplace(JsonSlice value) => TryWrite(Replace, Value, value.Bytes);

    public bool TryRemove() => TryWrite("\"op\":\"remove\",\"path\":"u8, [], []);

    /// <summary>Moves an element within the array at the current path.</summary>
    public bool TryMove(int from, int to)
    {
        var parent = Enter(to);
        using var target = new Scratch<byte>(_path.Count + 2, (byte)'"');
        _path.Span.CopyTo(target.Span[1..]);
        Leave(parent);

        Enter(from);
        var fits = TryWrite("\"op\":\"move\",\"from\":"u8, ",\"path\":"u8, target.Span);
        Leave(parent);
        return fits;
    }

    /// <summary>Takes back everything written since the patch had this length.</summary>
    public void Rewind(int length) => _output.Truncate(length);

    public byte[] Finish() => Length == 0 ? [.. "[]"u8] : [.. _output.Span, (byte)']'];

    public void Dispose()
    {
        _output.Dispose();
        _path.Dispose();
    }

    private long Cost(ReadOnlySpan<byte> head, ReadOnlySpan<byte> label, int argumentLength) =>
        (long)",{\"\"}".Length + head.Length + _path.Count + label.Length + argumentLength;

    private bool TryWrite(ReadOnlySpan<byte> head, ReadOnlySpan<byte> label, ReadOnlySpan<byte> argument)
    {
        if (Length + Cost(head, label, argument.Length) > Math.Min(Limit, _capacity))
        {
            return false;
        }

        _output.AddRange(Length == 0 ? "[{"u8 : ",{"u8);
        _output.AddRange(head);
        _output.Add((byte)'"');
        _output.AddRange(_path.Span);
        _output.Add((byte)'"');
        _output.AddRange(label);
        _output.AddRange(argument);
        _output.Add((byte)'}');
        return true;
    }
}
