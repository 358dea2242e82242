using System.Text;
using System.Text.Json;
using Twinwire.Protocol;

namespace Twinwire.Messaging;

/// <summary>What came of calling one client, before it is given a type. It can be sent to the node that made the call.</summary>
/// <param name="Status">The client's status, if it answered.</param>
/// <param name="Json">
/// Its body. Text and bytes take the form that JSON gives them, so that one set of conversions applies.
/// </param>
/// <param name="Failure">Why it did not answer.</param>
/// <param name="Cause">The same in words.</param>
internal sealed record ClientAnswer(int Status, byte[] Json, ClientCallFailure? Failure = null, string? Cause = null)
{
    public static readonly ClientAnswer Disconnected = Failed(ClientCallFailure.Disconnected, "The client's socket has closed.");

    public static ClientAnswer Failed(ClientCallFailure failure, string cause) => new(0, [], failure, cause);

    public static ClientAnswer Of(Message reply) => new(reply.Status, reply.Encoding switch
    {
        BodyEncoding.Text => JsonSerializer.SerializeToUtf8Bytes(Encoding.UTF8.GetString(reply.Body.Span)),
        BodyEncoding.Base64 => JsonSerializer.SerializeToUtf8Bytes(reply.Body),
        _ => reply.Body.ToArray(),
    });

    public (T? Value, ClientCallException? Error) Read<T>(JsonSerializerOptions options)
    {
        if (Failure is { } failure)
        {
            return (default, new(failure, Cause!));
        }

        try
        {
            if (Status is < 200 or >= 300)
            {
                JsonElement? problem = Json.Length == 0 ? null : JsonElement.Parse(Json);
                return (default, new(ClientCallFailure.Status, $"The client answered {Status}.", Status, problem));
            }

            return (Json.Length == 0 ? default : JsonSerializer.Deserialize<T>(Json, options), null);
        }
        catch (JsonException exception)
        {
            var cause = $"The client's reply is no {typeof(T).Name}, at byte {exception.BytePositionInLine}.";
            return (default, new(ClientCallFailure.InvalidReply, cause));
        }
    }
}
