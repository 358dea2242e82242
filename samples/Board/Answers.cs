using Microsoft.AspNetCore.Http.HttpResults;

namespace Board;

/// <summary>Typed results, from which the OpenAPI document learns each status and its body.</summary>
internal static class Answers
{
    public static async Task<Results<Ok<T>, NotFound>> OrNotFound<T>(this Task<T?> read)
        where T : class => await read is { } value ? TypedResults.Ok(value) : TypedResults.NotFound();

    public static async Task<Results<NoContent, NotFound>> OrNotFound(this Task<bool> write) =>
        await write ? TypedResults.NoContent() : TypedResults.NotFound();
}
