using Microsoft.OpenApi;

namespace Twinwire.OpenApi;

internal static class OperationNotes
{
    private const string Key = "twinwire-own-words";

    /// <summary>Adds a paragraph to the description, and its label to the summary, which shows while that is folded.</summary>
    public static void AddNote(this OpenApiOperation operation, string label, string text)
    {
        (operation.Metadata ??= new Dictionary<string, object>()).TryAdd(Key, (operation.Summary, operation.Description));
        operation.Description = $"{operation.Description}\n\n**{label}.** {text}".TrimStart();
        operation.Summary = string.IsNullOrEmpty(operation.Summary) ? label : $"{operation.Summary} ({label.ToLowerInvariant()})";
    }

    /// <summary>What the application itself says of the operation.</summary>
    public static (string? Summary, string? Description) WithoutNotes(this OpenApiOperation operation) =>
        operation.Metadata?.TryGetValue(Key, out var own) == true
            ? ((string?, string?))own
            : (operation.Summary, operation.Description);
}
