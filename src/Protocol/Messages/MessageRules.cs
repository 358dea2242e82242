using System.Text.Json;

namespace Twinwire.Protocol;

/// <summary>What every message must keep to, in whichever format it came.</summary>
internal static class MessageRules
{
    public static string? MissingFrom(Message message) => message.Type switch
    {
        MessageType.Call when message.Method is null => "A message needs a \"method\" and a \"path\", or a \"type\".",
        MessageType.Call or MessageType.Subscribe when message.Path is null => "A request needs a \"path\".",
        MessageType.Subscribe or MessageType.Reply or MessageType.Cancel or MessageType.Sync when !message.Id.HasValue =>
            "This kind of message needs an \"id\".",
        MessageType.Credit when !message.Id.HasValue || message.Credit is not > 0 => "A credit needs an \"id\" and a \"count\".",
        _ => null,
    };

    public static MessageFault? CheckDepth(ReadOnlySpan<byte> body, int maxDepth)
    {
        var field = new FieldReader(body, maxDepth);
        try
        {
            if (!body.IsEmpty && field.Json.Read())
            {
                field.ReadRaw();
            }
        }
        catch (JsonException)
        {
            // Whoever reads the body says best what is wrong with it.
        }

        return field.Fault;
    }
}
