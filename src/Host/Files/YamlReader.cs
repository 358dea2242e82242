using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Twinwire.Host;

/// <summary>Turns YAML into JSON by the rules that OpenAPI asks for: keys are text, and so are dates, "yes" and "no".</summary>
internal sealed partial class YamlReader(Scanner scanner)
{
    // Aliases multiply: a file of one kilobyte can stand for billions of values.
    private const int MaxCopiedSize = 4_000_000;

    private readonly Parser _parser = new(scanner);
    private readonly Dictionary<AnchorName, (JsonNode? Node, long Size, int Height)> _anchors = [];
    private long _size;
    private long _copied;
    private int _deepest;

    public static JsonNode? Parse(string text, string name)
    {
        var scanner = new Scanner(new StringReader(text));
        var reader = new YamlReader(scanner);
        try
        {
            reader._parser.Consume<StreamStart>();
            return reader._parser.TryConsume<DocumentStart>(out _) ? reader.Read(depth: 1) : null;
        }
        catch (Exception exception) when (exception is YamlException or InvalidOperationException)
        {
            // Some faults come without a position, and then the scanner has stopped at them.
            var line = exception is YamlException { Start.Index: > 0 } placed ? placed.Start.Line : scanner.CurrentPosition.Line;
            throw new MistakeException($"{name}, line {line}: this is not valid YAML. {exception.Message}");
        }
    }

    private static JsonNode? ValueOf(Scalar scalar) => scalar.Value switch
    {
        var text when !scalar.IsPlainImplicit && !IsTyped(scalar.Tag) => text,
        "" or "~" or "null" or "Null" or "NULL" => null,
        "true" or "True" or "TRUE" => true,
        "false" or "False" or "FALSE" => false,
        var plain => Number().IsMatch(plain) ? JsonNode.Parse(plain.TrimStart('+')) : plain,
    };

    private static bool IsTyped(TagName tag) => !tag.IsEmpty && tag.Value.Split(':')[^1] is "int" or "float" or "bool" or "null";

    [GeneratedRegex(@"^[-+]?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?\z")]
    private static partial Regex Number();

    private JsonNode? Read(int depth)
    {
        if (_parser.TryConsume<AnchorAlias>(out var alias))
        {
            Require(_anchors.TryGetValue(alias.Value, out var anchored), alias, $"No anchor is named {alias.Value}.");
            (_size, _copied) = (_size + anchored.Size, _copied + anchored.Size);
            Require(_copied <= MaxCopiedSize, alias, "Its aliases stand for too many values.");
            Reach(depth + anchored.Height, alias);
            return anchored.Node?.DeepClone();
        }

        var (start, sizeBefore, deepestBefore) = (_parser.Consume<NodeEvent>(), _size, _deepest);
        (_size, _deepest) = (_size + 1 + ((start as Scalar)?.Value.Length / 8 ?? 0), 0);
        Reach(depth, start);
        var node = start switch
        {
            Scalar scalar => ValueOf(scalar),
            SequenceStart => ReadList(depth),
            _ => ReadMap(depth),
        };
        if (!start.Anchor.IsEmpty)
        {
            _anchors[start.Anchor] = (node, _size - sizeBefore, _deepest - depth);
        }

        _deepest = Math.Max(_deepest, deepestBefore);
        return node;
    }

    private JsonArray ReadList(int depth)
    {
        var list = new JsonArray();
        while (!_parser.TryConsume<SequenceEnd>(out _))
        {
            list.Add(Read(depth + 1));
        }

        return list;
    }

    private JsonObject ReadMap(int depth)
    {
        var map = new JsonObject();
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            var key = _parser.Consume<Scalar>();
            _size += key.Value.Length / 8;
            var value = Read(depth + 1);
            if (key is not { Value: "<<", Style: ScalarStyle.Plain })
            {
                map[key.Value] = value;
                continue;
            }

            foreach (var (name, merged) in (value as JsonArray ?? [value]).OfType<JsonObject>().SelectMany(other => other))
            {
                map.TryAdd(name, merged?.DeepClone());
            }
        }

        return map;
    }

    private void Reach(int depth, ParsingEvent at)
    {
        _deepest = Math.Max(_deepest, depth);
        Require(depth < DocumentReader.MaxDepth, at, "It nests too deeply.");
    }

    private static void Require(bool condition, ParsingEvent at, string fault)
    {
        if (!condition)
        {
            throw new YamlException(at.Start, at.End, fault);
        }
    }
}
