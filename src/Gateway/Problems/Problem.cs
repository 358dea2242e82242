using System.Text.Json;
using Microsoft.AspNetCore.Mvc;
using Twinwire.Protocol;

namespace Twinwire.Problems;

/// <summary>An RFC 9457 problem of the gateway's own making, for either wire.</summary>
/// <param name="Status">The HTTP status.</param>
/// <param name="Code">A stable name that programs can test for.</param>
/// <param name="Detail">The cause, for people.</param>
/// <param name="Limit">The option that was exceeded.</param>
/// <param name="RetryByHttp">Whether the request never ran, and HTTP would accept it.</param>
internal sealed record Problem(int Status, string? Code, string? Detail, string? Limit = null, bool RetryByHttp = false)
{
    public const string ContentType = "application/problem+json";

    public static readonly KeyValuePair<string, string>[] Headers = [new("content-type", ContentType)];

    /// <summary>Goes through the application's own problem details service, if it has one.</summary>
    public Task WriteAsync(HttpContext context) => TypedResults.Problem(ToDetails()).ExecuteAsync(context);

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(TypedResults.Problem(ToDetails()).ProblemDetails);

    public Message ToMessage(MessageType type, MessageId id = default) => new()
    {
        Type = type,
        Id = id,
        Status = Status,
        Body = ToJson(),
        Headers = type == MessageType.Reply ? Headers : null,
        RetryByHttp = RetryByHttp && type == MessageType.Reply,
    };

    private ProblemDetails ToDetails()
    {
        var details = new ProblemDetails { Status = Status, Detail = Detail };
        if (Code is not null)
        {
            details.Extensions["code"] = Code;
        }

        if (Limit is not null)
        {
            details.Extensions["limit"] = Limit;
        }

        return details;
    }
}
