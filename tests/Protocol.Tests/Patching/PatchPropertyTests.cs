using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using CsCheck;
using static Twinwire.Protocol.Tests.Patching.Patches;

namespace Twinwire.Protocol.Tests.Patching;

public class PatchPropertyTests
{
    private const string Document = """{"a":[{"a":[1,2],"b":3},[4,[5]]],"b":{"a":[6],"0":{}}}""";

    private static readonly Gen<string> Pointers =
        Gen.OneOf("/a", "/a", "/b", "/0", "/1", "/-").Array[0, 3].Select(string.Concat);

    private static readonly Gen<string> Operation = Gen.Select(
        Gen.OneOf("add", "remove", "replace", "move", "copy", "test"),
        Pointers,
        Pointers,
        Gen.OneOf("3", "[6]", "{}", """{"a":[7],"b":{"a":8}}"""),
        (op, from, path, value) => $$"""{"op":"{{op}}","from":"{{from}}","path":"{{path}}","value":{{value}}}""");

    [Fact]
    public void A_patch_does_what_its_operations_do_one_at_a_time_to_a_plain_tree() =>
        Operation.Array[30].Check(500, operations =>
        {
            var expected = Document;
            var applied = new List<string>();
            foreach (var operation in operations)
            {
                var next = ApplyToTree(expected, JsonNode.Parse(operation)!);
                Assert.Equal(next, Apply(Document, List([.. applied, operation])));
                if (next is not null)
                {
                    expected = next;
                    applied.Add(operation);
                }
            }
        });

    [Fact]
    public void Damaged_input_is_refused_or_gives_valid_JSON()
    {
        var outcomes = new HashSet<bool>();
        var documents = Gen.OneOf(Gen.Const(Document).Damaged(), Gen.Const(Encoding.UTF8.GetBytes(Document)));

        Gen.Select(documents, Operation.Array[1, 2].Select(List).Damaged()).Check(30_000, input =>
        {
            outcomes.Add(JsonPatch.TryApply(input.Item1, input.Item2, out var result));
            Assert.Null(result is null ? null : Record.Exception(() => JsonDocument.Parse(result).Dispose()));
        });

        Assert.Equal(2, outcomes.Count);
    }

    private static string? ApplyToTree(string document, JsonNode operation)
    {
        var holder = new JsonObject { ["root"] = JsonNode.Parse(document) };
        var (from, path) = ($"root{operation["from"]}".Split('/'), $"root{operation["path"]}".Split('/'));
        var (value, source, target) = (operation["value"]!.DeepClone(), Find(holder, from), Find(holder, path));
        var applies = (string?)operation["op"] switch
        {
            "add" => Add(holder, path, value),
            "remove" => path.Length > 1 && Remove(target),
            "replace" => target is not null && (target.Parent is JsonObject || Remove(target)) && Add(holder, path, value),
            "move" when path.Take(from.Length).SequenceEqual(from) => source is not null && path.Length == from.Length,
            "move" => Remove(source) && Add(holder, path, source!),
            "copy" => source is not null && Add(holder, path, source.DeepClone()),
            _ => JsonNode.DeepEquals(target, value),
        };
        return applies ? holder["root"]!.ToJsonString() : null;
    }

    private static JsonNode? Find(JsonNode? root, string[] path) => path.Aggregate(root, (node, token) => node switch
    {
        JsonArray array when int.TryParse(token, out var index) => array.ElementAtOrDefault(index),
        JsonObject members => members[token],
        _ => null,
    });

    private static bool Remove(JsonNode? node) =>
        node?.Parent is JsonArray array ? array.Remove(node) : node?.Parent!.AsObject().Remove(node.GetPropertyName()) ?? false;

    private static bool Add(JsonNode root, string[] path, JsonNode value)
    {
        switch (Find(root, path[..^1]))
        {
            case JsonObject members:
                members[path[^1]] = value;
                return true;
            case JsonArray array when path[^1] == "-":
                array.Add(value);
                return true;
            case JsonArray array when int.TryParse(path[^1], out var index) && index <= array.Count:
                array.Insert(index, value);
                return true;
            default:
                return false;
        }
    }
}
