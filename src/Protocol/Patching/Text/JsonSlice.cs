namespace Twinwire.Protocol;

/// <summary>One value in an indexed text. Enumerating it gives an array's elements or an object's members.</summary>
internal readonly struct JsonSlice(JsonIndex index, int node)
{
    public ReadOnlyMemory<byte> Memory => index.Text.Slice(index[node].Start, Length);

    public ReadOnlySpan<byte> Bytes => index.Text.Span.Slice(index[node].Start, Length);

    public int Length => index[node].Length;

    /// <summary>The value, behind its name and colon if it is a member.</summary>
    public ReadOnlyMemory<byte> Entry => index.Text[index[node].EntryStart..index[node].End];

    /// <summary>A member's name as written, escapes included, without its quotes.</summary>
    public ReadOnlyMemory<byte> Name
    {
        get
        {
            var upToValue = index.Text[(index[node].EntryStart + 1)..index[node].Start];
            return upToValue[..upToValue.Span.LastIndexOf((byte)'"')];
        }
    }

    public bool IsObject => FirstByte == '{';

    public bool IsArray => FirstByte == '[';

    public bool IsContainer => FirstByte is (byte)'{' or (byte)'[';

    public bool IsString => FirstByte == '"';

    public bool IsNumber => FirstByte is (byte)'-' or (>= (byte)'0' and <= (byte)'9');

    private byte FirstByte => index.Text.Span[index[node].Start];

    public bool HasSameBytes(JsonSlice other) => Length == other.Length && Bytes.SequenceEqual(other.Bytes);

    public string GetString() => JsonStrings.Unescape(Bytes[1..^1]);

    public int CountChildren()
    {
        var count = 0;
        foreach (var _ in this)
        {
            count++;
        }

        return count;
    }

    public void CopyChildrenTo(Span<JsonSlice> children)
    {
        var count = 0;
        foreach (var child in this)
        {
            children[count++] = child;
        }
    }

    public Enumerator GetEnumerator() => index[node].Link < 0 ? new(index.Basis!, ~index[node].Link) : new(index, node);

    internal struct Enumerator(JsonIndex index, int parent)
    {
        private readonly int _end = index[parent].Link;
        private int _next = parent + 1;
        private int _current;

        public readonly JsonSlice Current => new(index, _current);

        public bool MoveNext()
        {
            if (_next == _end)
            {
                return false;
            }

            _current = _next;
            _next = Math.Max(index[_current].Link, _current + 1);
            return true;
        }
    }
}
