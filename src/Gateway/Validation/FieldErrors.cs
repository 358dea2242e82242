using System.Text.Json;
using Microsoft.AspNetCore.Mvc;

namespace Twinwire.Validation;

/// <summary>What is wrong with one request, by field.</summary>
internal sealed class FieldErrors
{
    /// <summary>As in MVC. A long list of bad items must not buy a far longer answer.</summary>
    public const int MostMessages = 200;

    private readonly Dictionary<string, string[]> _byField = [];
    private int _count;

    public bool IsEmpty => _count == 0;

    public bool IsFull => _count >= MostMessages;

    public bool Has(string field) => _byField.ContainsKey(field);

    /// <summary>A repeat is dropped: a validator may be reached both by itself and through one that includes it.</summary>
    public void Add(string field, string message)
    {
        var messages = _byField.GetValueOrDefault(field, []);
        if (!IsFull && !messages.Contains(message))
        {
            _byField[field] = [.. messages, message];
            _count++;
        }
    }

    public ProblemDetails ToProblem(JsonSerializerOptions json)
    {
        ProblemDetails problem = TypedResults.ValidationProblem(_byField).ProblemDetails;

        // The keys are final. In a dictionary, a key policy would rename them once more.
        if (json.DictionaryKeyPolicy is not null)
        {
            problem = new() { Type = problem.Type, Title = problem.Title, Status = problem.Status };
            problem.Extensions["errors"] = JsonSerializer.SerializeToElement(_byField);
        }

        problem.Extensions["code"] = "validation_failed";
        return problem;
    }
}
