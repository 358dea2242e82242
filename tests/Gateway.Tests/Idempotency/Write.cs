using System.Text.Json.Nodes;

namespace Twinwire.Tests.Idempotency;

internal sealed record Write(string Path = "orders", string Key = "k", object? Body = null, string Method = "POST")
{
    public string? Token { get; init; }

    public string? Resend { get; init; }

    public Dictionary<string, string> Headers => Resend is null
        ? new() { ["idempotency-key"] = Key }
        : new() { ["idempotency-key"] = Key, ["idempotency-resend"] = Resend };

    /// <summary>Sends it as call 1, and does not wait for the reply.</summary>
    public Task StartAsync(RawSocket socket) => socket.SendAsync(new { id = 1, method = Method, path = Path, headers = Headers });

    public async Task<Reply> OnAsync(RawSocket socket)
    {
        var reply = await socket.CallAsync(Method, Path, Body, Headers);
        return Reply.Of(reply.Status(), reply["body"], name => (string?)reply["headers"]?[name]);
    }
}

/// <summary>A status, a value or the code of a problem, and the headers that matter here.</summary>
internal sealed record Reply(int Status, string Body, string? Mark = null, string? Location = null, string? Order = null)
{
    public static readonly Reply Unknown = new(409, "outcome_unknown");
    public static readonly Reply Reused = new(422, "idempotency_key_reused");

    public Reply Replayed() => this with { Mark = "replayed" };

    public static Reply Created(int number, string? mark = null) =>
        new(201, $"{number}", mark, $"/api/orders/{number}", $"{number}");

    public static Reply Of(int status, JsonNode? body, Func<string, string?> header) => new(
        status,
        $"{(body is JsonObject problem ? problem["code"] ?? problem["title"] : body)}".TrimEnd(),
        header("idempotency-status"),
        header("location"),
        header("x-order"));

    public static async Task<Reply> OfAsync(HttpResponseMessage response) => Of(
        (int)response.StatusCode,
        await response.Content.ReadAsStringAsync() is { Length: > 0 } text ? JsonNode.Parse(text) : null,
        name => response.Headers.TryGetValues(name, out var values) ? values.Single() : null);
}
