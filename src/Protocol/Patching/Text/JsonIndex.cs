using System.Text.Json;
using System.Text.Unicode;

namespace Twinwire.Protocol;

/// <summary>
/// Where each value of a valid JSON text lies, in document order. <see cref="JsonDocument"/> will not do: on .NET 8 it hides
/// a value's bytes, and its parse time grows with size times depth.
/// </summary>
internal sealed class JsonIndex : IDisposable
{
    private const int TypicalBytesPerValue = 16;

    private readonly PooledList<Node> _nodes;

    private JsonIndex(ReadOnlyMemory<byte> text, JsonIndex? basis)
    {
        Text = text;
        Basis = basis;
        _nodes = new PooledList<Node>(1 + (text.Length / TypicalBytesPerValue));
    }

    public ReadOnlyMemory<byte> Text { get; }

    /// <summary>The earlier text that holds the twins of this one's unread containers.</summary>
    public JsonIndex? Basis { get; }

    public JsonSlice Root => new(this, 0);

    public int Count => _nodes.Count;

    public ref readonly Node this[int node] => ref _nodes[node];

    /// <summary>Indexes a text, or returns null if it is not one valid JSON value.</summary>
    public static JsonIndex? Read(ReadOnlyMemory<byte> text) => Read(text, basis: null);

    /// <summary>Indexes a later version of this text, without reading the containers before and after the change again.</summary>
    public JsonIndex? ReadRevision(ReadOnlyMemory<byte> text) => Read(text, this);

    public void Dispose() => _nodes.Dispose();

    private static JsonIndex? Read(ReadOnlyMemory<byte> text, JsonIndex? basis)
    {
        // The reader does not look at the bytes inside strings.
        if (!Utf8.IsValid(text.Span))
        {
            return null;
        }

        var index = new JsonIndex(text, basis);
        try
        {
            index.ReadNodes();
            return index;
        }
        catch (JsonException)
        {
            index.Dispose();
            return null;
        }
    }

    private void ReadNodes()
    {
        var text = Text.Span;
        var twins = Basis is null ? null : new TwinFinder(Basis, text);
        var json = new Utf8JsonReader(text, ReaderOptions.AnyDepth);
        int offset = 0, open = -1, name = -1;
        while (json.Read())
        {
            var start = offset + (int)json.TokenStartIndex;
            var entry = name < 0 ? start : name;
            name = -1;
            switch (json.TokenType)
            {
                case JsonTokenType.PropertyName:
                    name = start;
                    break;
                case JsonTokenType.StartObject or JsonTokenType.StartArray when twins?.Find(start) is { } twin:
                    var end = start + Basis![twin].Length;
                    _nodes.Add(new Node(entry, start, end, Link: ~twin));

                    // Resuming at the closing bracket shows the reader an empty container.
                    offset = end - 1;
                    json = new Utf8JsonReader(text[offset..], isFinalBlock: true, json.CurrentState);
                    json.Read();
                    break;
                case JsonTokenType.StartObject or JsonTokenType.StartArray:
                    // Until it closes, a container links to its parent, which saves a stack.
                    _nodes.Add(new Node(entry, start, End: 0, Link: open));
                    open = Count - 1;
                    break;
                case JsonTokenType.EndObject or JsonTokenType.EndArray:
                    ref var container = ref _nodes[open];
                    open = container.Link;
                    container = container with { End = start + 1, Link = Count };
                    break;
                default:
                    _nodes.Add(new Node(entry, start, offset + (int)json.BytesConsumed, Link: Count + 1));
                    break;
            }
        }
    }

    /// <param name="EntryStart">Where the member's name begins; for any other value, the same as its start.</param>
    /// <param name="Start">Where the value begins.</param>
    /// <param name="End">Where it ends.</param>
    /// <param name="Link">The node after all those inside this one, or the complement of its twin in the basis.</param>
    internal readonly record struct Node(int EntryStart, int Start, int End, int Link)
    {
        public int Length => End - Start;
    }
}
