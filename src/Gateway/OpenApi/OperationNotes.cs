using Microsoft.OpenApi;

namespace Twinwire.OpenApi;

internal static class OperationNotes
{
    /// <summary>Adds a paragraph to the description, and its label to the summary, which shows while that is folded.</summary>
    public static void AddNote(this OpenApiOperation operation, string label, string text)
    {
        operation.Description = $"{operation.Description}\n\n**{label}.** {text}".TrimStart();
        operation.Summary = string.IsNullOrEmpty(operation.Summary) ? label : $"{operation.Summary} ({label.ToLowerInvariant()})";
    }
}
