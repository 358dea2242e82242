using System.Collections;
using Microsoft.Extensions.Primitives;
using Microsoft.Net.Http.Headers;
using Header = System.Collections.Generic.KeyValuePair<string, Microsoft.Extensions.Primitives.StringValues>;

namespace Twinwire.Dispatch;

/// <summary>
/// The headers of an in-process request or response. They are so few that scanning beats hashing their names, and a request
/// starts from its handshake's with one copy. Removing leaves a gap, so that it is safe during an enumeration, as in Kestrel.
/// </summary>
internal sealed class HeaderList : IHeaderDictionary
{
    private const int SpareRoom = 4;

    private Header[] _slots;
    private int _used;

    /// <summary>No name may be among the initial headers twice.</summary>
    public HeaderList(ReadOnlySpan<Header> initial = default)
    {
        _slots = new Header[initial.Length + SpareRoom];
        initial.CopyTo(_slots);
        Count = _used = initial.Length;
    }

    public int Count { get; private set; }

    public bool IsReadOnly { get; set; }

    public ICollection<string> Keys => [.. this.Select(header => header.Key)];

    public ICollection<StringValues> Values => [.. this.Select(header => header.Value)];

    public long? ContentLength
    {
        get => this[HeaderNames.ContentLength] is [{ } text]
            && HeaderUtilities.TryParseNonNegativeInt64(new StringSegment(text).Trim(), out var length) ? length : null;
        set => this[HeaderNames.ContentLength] = value is { } length ? HeaderUtilities.FormatNonNegativeInt64(length) : null;
    }

    public StringValues this[string key]
    {
        get => IndexOf(key) is var index and >= 0 ? _slots[index].Value : StringValues.Empty;
        set
        {
            if (value.Count == 0)
            {
                Remove(key);
                return;
            }

            ThrowIfReadOnly();
            var index = IndexOf(key) is var found and >= 0 ? found : TakeSlot();
            _slots[index] = new(key, value);
        }
    }

    StringValues IDictionary<string, StringValues>.this[string key]
    {
        get => TryGetValue(key, out var value) ? value : throw new KeyNotFoundException($"There is no header {key}.");
        set => this[key] = value;
    }

    public bool ContainsKey(string key) => IndexOf(key) >= 0;

    public bool TryGetValue(string key, out StringValues value) => (value = this[key]).Count > 0;

    public bool Contains(Header item) => TryGetValue(item.Key, out var value) && value == item.Value;

    public void Add(string key, StringValues value) =>
        this[key] = ContainsKey(key) ? throw new ArgumentException($"The header {key} is set already.", nameof(key)) : value;

    public void Add(Header item) => Add(item.Key, item.Value);

    public bool Remove(string key)
    {
        ThrowIfReadOnly();
        var index = IndexOf(key);
        if (index >= 0)
        {
            (_slots[index], Count) = (default, Count - 1);
        }

        return index >= 0;
    }

    public bool Remove(Header item) => Contains(item) && Remove(item.Key);

    public void Clear()
    {
        ThrowIfReadOnly();
        Array.Clear(_slots);
        Count = _used = 0;
    }

    public void CopyTo(Header[] array, int arrayIndex)
    {
        foreach (var header in this)
        {
            array[arrayIndex++] = header;
        }
    }

    public IEnumerator<Header> GetEnumerator()
    {
        for (var i = 0; i < _used; i++)
        {
            if (_slots[i].Key is not null)
            {
                yield return _slots[i];
            }
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private int IndexOf(string key)
    {
        ArgumentNullException.ThrowIfNull(key);
        var slots = _slots.AsSpan(0, _used);
        for (var i = 0; i < slots.Length; i++)
        {
            if (slots[i].Key is { } name && name.Length == key.Length && name.Equals(key, StringComparison.OrdinalIgnoreCase))
            {
                return i;
            }
        }

        return -1;
    }

    private int TakeSlot()
    {
        if (Count++ < _used)
        {
            return Array.FindIndex(_slots, static slot => slot.Key is null);
        }

        if (_used == _slots.Length)
        {
            Array.Resize(ref _slots, 2 * _used);
        }

        return _used++;
    }

    private void ThrowIfReadOnly()
    {
        if (IsReadOnly)
        {
            throw new InvalidOperationException("Headers are read-only, because the response has already started.");
        }
    }
}
