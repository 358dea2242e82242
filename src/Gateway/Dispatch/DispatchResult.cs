using System.Collections.Frozen;
using Microsoft.Extensions.Primitives;
using Microsoft.Net.Http.Headers;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Dispatch;

/// <summary>A finished in-process response.</summary>
/// <param name="Status">The HTTP status.</param>
/// <param name="Headers">The response headers.</param>
/// <param name="Body">The whole body, which nobody writes to any more.</param>
/// <param name="TooLarge">Whether the body passed its limit and was thrown away.</param>
internal readonly record struct DispatchResult(
    int Status, IHeaderDictionary Headers, ReadOnlyMemory<byte> Body, bool TooLarge = false)
{
    // Script would see HttpOnly values in Set-Cookie. The others describe an HTTP connection that does not exist.
    private static readonly FrozenSet<string> NotSent = FrozenSet.Create(
        StringComparer.OrdinalIgnoreCase,
        "Set-Cookie", "Alt-Svc", "Connection", "Content-Length", "Date", "Keep-Alive", "Server", "Strict-Transport-Security",
        "Transfer-Encoding");

    /// <inheritdoc cref="InProcessResponse.StaysOnSocket"/>
    public bool StaysOnSocket { get; init; }

    public bool IsSuccess => Status is >= 200 and < 300;

    public string? ContentType => Headers.ContentType;

    public static DispatchResult From(Problem problem) =>
        new(problem.Status, new HeaderDictionary { [HeaderNames.ContentType] = Problem.ContentType }, problem.ToJson());

    /// <summary>JSON is what a message's body is taken for, so that type goes without saying.</summary>
    public static bool IsImplied(string? contentType, BodyEncoding encoding) =>
        encoding == BodyEncoding.Json && contentType is ("application/json; charset=utf-8" or "application/json");

    public Message ToReply(MessageId id)
    {
        var encoding = Bodies.ChooseEncoding(ContentType, Body.Span);
        var implied = IsImplied(ContentType, encoding);
        return new Message
        {
            Type = MessageType.Reply,
            Id = id,
            Status = Status,
            Body = Body,
            Encoding = encoding,
            Headers = Headers.Count == (implied ? 1 : 0) ? null : ReplyHeaders(implied),
        };
    }

    private List<KeyValuePair<string, string>> ReplyHeaders(bool withoutContentType)
    {
        var sent = new List<KeyValuePair<string, string>>(Headers.Count);
        foreach (var (name, values) in Headers)
        {
            if ((!NotSent.Contains(name) || IsLengthOfAbsentBody(name))
                && !name.StartsWith("Access-Control-", StringComparison.OrdinalIgnoreCase)
                && !(withoutContentType && name.Equals(HeaderNames.ContentType, StringComparison.OrdinalIgnoreCase)))
            {
                sent.Add(new(name.ToLowerInvariant(), Join(values)));
            }
        }

        return sent;
    }

    /// <summary>The size of what a GET would return is half the reason to send HEAD.</summary>
    private bool IsLengthOfAbsentBody(string header) =>
        Body.IsEmpty && header.Equals(HeaderNames.ContentLength, StringComparison.OrdinalIgnoreCase) && Headers.ContentLength > 0;

    private static string Join(StringValues values) =>
        values.Count == 1 ? values.ToString() : string.Join(", ", values.ToArray());
}
