using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Twinwire.OpenApi;

/// <summary>Collects the parts of one AsyncAPI document, and hands out the references to them.</summary>
internal sealed partial class AsyncApiBuilder
{
    public JsonObject Servers { get; } = [];

    public JsonObject Channels { get; } = [];

    public JsonObject Operations { get; } = [];

    /// <summary>The protocol's own, which channels share.</summary>
    public JsonObject Messages { get; } = [];

    public static JsonObject Reference(string path) => new() { ["$ref"] = $"#/{path}" };

    /// <summary>Adds a part under a key like its name that is free and needs no escaping, and returns that key.</summary>
    public static string Add(JsonObject parts, string name, JsonObject part)
    {
        var wanted = Unsafe().Replace(name, "-").Trim('-') is { Length: > 0 } safe ? safe : "root";
        var key = wanted;
        for (var number = 2; !parts.TryAdd(key, part); number++)
        {
            key = $"{wanted}{number}";
        }

        return key;
    }

    /// <summary>A socket has no addresses within it, so every channel has the same one.</summary>
    public string AddChannel(string name, string title, JsonObject messages) =>
        Add(Channels, name, new() { ["title"] = title, ["address"] = "/", ["messages"] = messages });

    /// <summary>Lets a channel carry some of the protocol's own messages.</summary>
    public void Share(string channel, IEnumerable<string> messages)
    {
        foreach (var name in messages)
        {
            Channels[channel]!["messages"]![name] = Reference($"components/messages/{name}");
        }
    }

    /// <summary>The action is the server's: it receives what clients send.</summary>
    public JsonObject AddOperation(string name, string action, string? summary, string channel, IEnumerable<string> messages)
    {
        var operation = Carrying(channel, messages);
        operation.Insert(0, "action", action);
        if (!string.IsNullOrEmpty(summary))
        {
            operation.Insert(1, "summary", summary);
        }

        Add(Operations, name, operation);
        return operation;
    }

    public static JsonObject Carrying(string channel, IEnumerable<string> messages) => new()
    {
        ["channel"] = Reference($"channels/{channel}"),
        ["messages"] = new JsonArray([.. messages.Select(name => Reference($"channels/{channel}/messages/{name}"))]),
    };

    [GeneratedRegex("[^A-Za-z0-9_]+")]
    private static partial Regex Unsafe();
}
