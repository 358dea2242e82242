using System.Text;
using System.Text.Json;

namespace Twinwire.Host;

/// <summary>
/// Parses the config file. The framework's JSON provider would lose the lines, and could not tell a list from a section.
/// </summary>
internal sealed class ConfigFile
{
    private readonly string _path;
    private readonly byte[] _json;
    private (int Offset, int Line) _counted = (0, 1);

    private ConfigFile(string path, string text) => (_path, _json) = (path, Encoding.UTF8.GetBytes(text));

    public static Setting Parse(string path, string text)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            throw new MistakeException($"{path}, line 1: the file is empty. The least that it can hold is {{}}.");
        }

        var file = new ConfigFile(path, text);
        var reader =
            new Utf8JsonReader(file._json, new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
        try
        {
            reader.Read();
            var root = reader.TokenType == JsonTokenType.StartObject
                ? file.Read(ref reader, name: "", file.PlaceOf(reader, name: ""))
                : throw new MistakeException($"{file.LineOf(reader)}: the settings must be an object, in {{ }}.");
            reader.Read();
            return root;
        }
        catch (JsonException exception)
        {
            throw TextFile.SyntaxMistake(path, exception);
        }
        catch (InvalidOperationException)
        {
            throw new MistakeException($"{file.LineOf(reader)}: a \\u escape is half of a character.");
        }
    }

    private Setting Read(ref Utf8JsonReader reader, string name, string place)
    {
        if (reader.TokenType is not (JsonTokenType.StartObject or JsonTokenType.StartArray))
        {
            var text = reader.TokenType == JsonTokenType.String ? reader.GetString() : Encoding.UTF8.GetString(reader.ValueSpan);
            var isNull = reader.TokenType == JsonTokenType.Null;
            return new(place, text) { Folder = Path.GetDirectoryName(_path) ?? "", IsNull = isNull };
        }

        var parent = new Setting(place) { IsList = reader.TokenType == JsonTokenType.StartArray };
        for (var index = 0; reader.Read() && reader.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray); index++)
        {
            var key = parent.IsList ? $"{index}" : reader.GetString()!;
            var memberName = parent.IsList ? $"{name}[{index}]" : $"{name}.{key}".TrimStart('.');
            var memberPlace = PlaceOf(reader, memberName);
            if (!parent.IsList)
            {
                reader.Read();
            }

            var member = Read(ref reader, memberName, memberPlace);
            if (!parent.TryAdd(key, member))
            {
                throw member.Mistake("is given twice.");
            }
        }

        return parent;
    }

    private string PlaceOf(in Utf8JsonReader reader, string name) => $"{LineOf(reader)}: \"{name}\"";

    private string LineOf(in Utf8JsonReader reader)
    {
        var offset = (int)reader.TokenStartIndex;
        _counted = (offset, _counted.Line + _json.AsSpan(_counted.Offset..offset).Count((byte)'\n'));
        return $"{_path}, line {_counted.Line}";
    }
}
