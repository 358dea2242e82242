using System.Net;
using System.Text;
using System.Text.Json;

namespace Twinwire;

/// <summary>RFC 9457 problem details. A body of any other shape is kept as <see cref="Detail"/>.</summary>
public sealed class GatewayProblem
{
    private const int MaxQuotedBytes = 2048;

    private readonly Dictionary<string, JsonElement> _extensions = [];
    private readonly Dictionary<string, IReadOnlyList<string>> _errors = [];

    internal GatewayProblem(int status, ReadOnlyMemory<byte> body)
    {
        Status = status;
        var json = Parse(body);
        if (json.ValueKind == JsonValueKind.Object)
        {
            foreach (var member in json.EnumerateObject())
            {
                _extensions[member.Name] = member.Value;
            }

            (Type, Title, Detail, Instance, Code) = (Take("type"), Take("title"), Take("detail"), Take("instance"), Take("code"));
            _extensions.Remove("status");
            TakeErrors();
        }
        else if (!body.IsEmpty)
        {
            Detail = Text(json) ?? Encoding.UTF8.GetString(body.Span[..Math.Min(body.Length, MaxQuotedBytes)]);
        }
    }

    /// <summary>The HTTP status.</summary>
    public int Status { get; }

    /// <summary>A URI that names the kind of problem.</summary>
    public string? Type { get; }

    /// <summary>A summary of the kind of problem.</summary>
    public string? Title { get; }

    /// <summary>What went wrong this time.</summary>
    public string? Detail { get; }

    /// <summary>A URI that names this occurrence.</summary>
    public string? Instance { get; }

    /// <summary>A stable name for the cause, for programs to test.</summary>
    public string? Code { get; }

    /// <summary>Validation messages by the JSON name of their field. Empty for other problems.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>> Errors => _errors;

    /// <summary>The body's other members.</summary>
    public IReadOnlyDictionary<string, JsonElement> Extensions => _extensions;

    /// <summary>The problem in a line, with its validation messages.</summary>
    public override string ToString() => string.Join(
        ' ',
        _errors.Select(field => $"{field.Key}: {string.Join(' ', field.Value)}")
            .Prepend(Detail ?? Title ?? ((HttpStatusCode)Status).ToString()));

    private static JsonElement Parse(ReadOnlyMemory<byte> body)
    {
        try
        {
            using var document = JsonDocument.Parse(body);

            // Parsing lets through strings that are not Unicode, and reading one would throw.
            for (var json = new Utf8JsonReader(body.Span); json.Read();)
            {
                _ = json.TokenType is JsonTokenType.String or JsonTokenType.PropertyName ? json.GetString() : null;
            }

            return document.RootElement.Clone();
        }
        catch (Exception cause) when (cause is JsonException or InvalidOperationException)
        {
            return default;
        }
    }

    private static string? Text(JsonElement json) => json.ValueKind == JsonValueKind.String ? json.GetString() : null;

    private string? Take(string name)
    {
        var text = Text(_extensions.GetValueOrDefault(name));
        if (text is not null)
        {
            _extensions.Remove(name);
        }

        return text;
    }

    private void TakeErrors()
    {
        if (_extensions.GetValueOrDefault("errors") is { ValueKind: JsonValueKind.Object } errors
            && errors.EnumerateObject().All(field => field.Value.ValueKind == JsonValueKind.Array))
        {
            _extensions.Remove("errors");
            foreach (var field in errors.EnumerateObject())
            {
                _errors[field.Name] = [.. field.Value.EnumerateArray().Select(message => message.ToString())];
            }
        }
    }
}
