using System.Collections;
using Microsoft.AspNetCore.Http.Features;

namespace Twinwire.Dispatch;

/// <summary>The features of one in-process request. They are so few that scanning an array beats hashing their types.</summary>
internal sealed class FeatureSet : IFeatureCollection
{
    private const int UsualCount = 20;

    private Entry[] _entries = new Entry[UsualCount];
    private int _count;

    public bool IsReadOnly => false;

    /// <summary>HttpContext caches features until this changes.</summary>
    public int Revision { get; private set; }

    public object? this[Type key]
    {
        get => IndexOf(key) is var index and >= 0 ? _entries[index].Feature : null;
        set
        {
            Revision++;
            if (IndexOf(key) is var index and >= 0)
            {
                _entries[index].Feature = value;
            }
            else
            {
                Append(key, value);
            }
        }
    }

    public TFeature? Get<TFeature>() => this[typeof(TFeature)] is { } feature ? (TFeature)feature : default;

    public void Set<TFeature>(TFeature? instance) => this[typeof(TFeature)] = instance;

    /// <summary>Adds a feature that is known to be absent, before the request has a context.</summary>
    public void Append(Type key, object? feature)
    {
        if (_count == _entries.Length)
        {
            Array.Resize(ref _entries, _count * 2);
        }

        _entries[_count++] = new Entry { Key = key, Feature = feature };
    }

    public IEnumerator<KeyValuePair<Type, object>> GetEnumerator() => _entries
        .Where(entry => entry.Feature is not null)
        .Select(entry => KeyValuePair.Create(entry.Key, entry.Feature!))
        .GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private int IndexOf(Type key)
    {
        var entries = _entries.AsSpan(0, _count);
        for (var i = 0; i < entries.Length; i++)
        {
            if (ReferenceEquals(entries[i].Key, key))
            {
                return i;
            }
        }

        return -1;
    }

    private struct Entry
    {
        public Type Key;
        public object? Feature;
    }
}
