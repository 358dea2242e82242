using System.Collections;
using Microsoft.AspNetCore.Http.Features;

namespace Twinwire.Dispatch;

/// <summary>
/// The features of one in-process request. Those of a server need no storage until one is replaced, and the rest are so few
/// that scanning an array beats hashing their types.
/// </summary>
internal sealed class FeatureSet(InProcessRequest request, RequestBody body, bool isHttps) : IFeatureCollection
{
    private const int UsualCount = 8;

    private static readonly Type[] BuiltInKeys =
    [
        typeof(IHttpRequestFeature), typeof(IHttpResponseFeature), typeof(IHttpResponseBodyFeature),
        typeof(IHttpRequestLifetimeFeature), typeof(IHttpRequestBodyDetectionFeature), typeof(IHttpMaxRequestBodySizeFeature),
        typeof(IRequestBodyPipeFeature), typeof(IHttpConnectionFeature), typeof(IHttpBodyControlFeature),
        typeof(ITlsConnectionFeature),
    ];

    private Entry[] _entries = new Entry[UsualCount];
    private int _count;

    /// <summary>Set before the request has a context.</summary>
    public InProcessResponse? Response { get; set; }

    public bool IsReadOnly => false;

    /// <summary>HttpContext caches features until this changes.</summary>
    public int Revision { get; private set; }

    public object? this[Type key]
    {
        get => IndexOf(key) is var index and >= 0 ? _entries[index].Feature : BuiltIn(key);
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

    public IEnumerator<KeyValuePair<Type, object>> GetEnumerator() => BuiltInKeys
        .Union(_entries.Take(_count).Select(entry => entry.Key))
        .Where(key => this[key] is not null)
        .Select(key => KeyValuePair.Create(key, this[key]!))
        .GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private object? BuiltIn(Type key) =>
        Is<IHttpRequestFeature>(key) ? request
        : Is<IHttpResponseFeature>(key) || Is<IHttpResponseBodyFeature>(key) ? Response
        : Is<IHttpRequestLifetimeFeature>(key) ? request.Lifetime
        : Is<IHttpRequestBodyDetectionFeature>(key) || Is<IHttpMaxRequestBodySizeFeature>(key) ? body
        : Is<IRequestBodyPipeFeature>(key) ? body
        : Is<IHttpConnectionFeature>(key) || Is<IHttpBodyControlFeature>(key) ? request
        : isHttps && Is<ITlsConnectionFeature>(key) ? request
        : null;

    private static bool Is<TFeature>(Type key) => ReferenceEquals(key, typeof(TFeature));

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
