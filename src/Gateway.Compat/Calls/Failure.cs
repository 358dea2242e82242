using System.Text;
using Microsoft.AspNetCore.WebUtilities;

namespace Twinwire.Compat;

/// <summary>What a failed reply says, for formats whose errors are a name and a sentence.</summary>
/// <param name="Code">The problem's stable code, if it has one.</param>
/// <param name="Text">The cause, with the messages of validation, since some clients show nothing else.</param>
internal sealed record Failure(string? Code, string Text)
{
    public static bool IsSuccess(Message reply) => reply.Status is >= 200 and < 300;

    public static string Phrase(int status) =>
        ReasonPhrases.GetReasonPhrase(status) is { Length: > 0 } phrase ? phrase : $"Status {status}";

    public static Failure Of(Message reply)
    {
        if (reply.Encoding == BodyEncoding.Text)
        {
            return new(null, Encoding.UTF8.GetString(reply.Body.Span));
        }

        if (reply.Encoding == BodyEncoding.Base64 || reply.Body.IsEmpty)
        {
            return new(null, Phrase(reply.Status));
        }

        var problem = new Members(reply.Body.Span);
        List<string> sentences =
            [problem.String("detail") ?? problem.String("title") ?? JsonText.AsString(reply.Body.Span) ?? Phrase(reply.Status)];
        if (JsonText.IsObject(problem["errors"]))
        {
            var fields = new Members(problem["errors"]);
            foreach (var field in fields.Names)
            {
                foreach (var element in JsonText.Elements(fields[field]))
                {
                    sentences.Add(JsonText.AsText(fields[field][element]));
                }
            }
        }

        return new(problem.String("code"), string.Join(' ', sentences));
    }

    /// <summary>A problem of a format's own making, in the shape of the gateway's.</summary>
    public static Message Reply(int status, string code, string detail, string? limit = null) => new()
    {
        Type = MessageType.Reply,
        Status = status,
        Body = JsonText.ObjectOf(json =>
        {
            json.WriteString("title", Phrase(status));
            json.WriteNumber("status", status);
            json.WriteString("detail", detail);
            json.WriteString("code", code);
            if (limit is not null)
            {
                json.WriteString("limit", limit);
            }
        }),
    };
}
