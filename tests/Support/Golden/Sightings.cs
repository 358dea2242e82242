using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using System.Threading.Channels;

namespace Twinwire.Support.Golden;

/// <summary>What an application has been shown. Only things of one kind have an order.</summary>
public sealed class Sightings
{
    private readonly ConcurrentDictionary<string, Channel<JsonNode?>> _kinds = new();

    public IEnumerable<string> Unclaimed => _kinds.Where(kind => kind.Value.Reader.Count > 0).Select(kind => kind.Key);

    public void Add(string kind, JsonNode? value) => Of(kind).Writer.TryWrite(value);

    public Task<JsonNode?> NextAsync(string kind) => Of(kind).Reader.ReadAsync().AsTask().InTime();

    private Channel<JsonNode?> Of(string kind) => _kinds.GetOrAdd(kind, _ => Channel.CreateUnbounded<JsonNode?>());
}
