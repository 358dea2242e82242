using System.Text.Json.Nodes;

namespace Twinwire.Support.Golden;

/// <summary>One of the conversations in tests/Frames, whose README describes the format.</summary>
public sealed class Conversation
{
    private static readonly string[] Sides = ["server", "javascript", "dotnet"];

    private readonly JsonObject _json;

    private Conversation(JsonObject json) => _json = json;

    public static string Repository { get; } = FindRepository();

    public static IReadOnlyDictionary<string, Conversation> All { get; } = Directory
        .GetFiles(Path.Combine(Repository, "tests/Frames/conversations"), "*.json")
        .SelectMany(file => JsonNode.Parse(File.ReadAllText(file))!.AsObject())
        .ToDictionary(named => named.Key, named => new Conversation(named.Value!.AsObject()));

    public JsonNode ServerOptions => _json["serverOptions"] ?? new JsonObject();

    public JsonNode ClientOptions => _json["clientOptions"] ?? new JsonObject();

    /// <summary>Its own steps, behind those of the conversation that it continues.</summary>
    public IEnumerable<ConversationStep> Steps =>
        (_json["after"] is { } earlier ? All[(string)earlier!].Steps : [])
        .Concat(_json["steps"]!.AsArray().Select(step => new ConversationStep(step!.DeepClone().AsObject())));

    public static IEnumerable<string> NamesFor(string side) =>
        All.Where(named => named.Value.Includes(side)).Select(named => named.Key);

    public bool Includes(string side) => Sides.Contains(side)
        ? string.IsNullOrEmpty((string?)_json["without"]?[side])
        : throw new ArgumentException($"There is no side called {side}.", nameof(side));

    /// <summary>Plays each step, and names the one that fails.</summary>
    public async Task PlayAsync(Func<ConversationStep, Task> play)
    {
        foreach (var step in Steps)
        {
            try
            {
                await play(step);
            }
            catch (Exception cause)
            {
                throw new InvalidOperationException($"At {step}{Environment.NewLine}{cause.Message}", cause);
            }
        }
    }

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Gateway.sln")))
        {
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests must run inside the repository.");
        }

        return folder.FullName;
    }
}
