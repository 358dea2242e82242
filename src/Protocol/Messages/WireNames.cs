using System.Text.Json;

namespace Twinwire.Protocol;

/// <summary>The words of the wire, shared by the reader and the writer.</summary>
internal static class WireNames
{
    public const string SubscribeMethod = "SNAPSHOT";

    public static readonly (Capabilities Value, string Name)[] Accepted =
        [(Capabilities.Batch, "batch"), (Capabilities.Patch, "patch"), (Capabilities.Fetch, "fetch")];

    private static readonly MessageType[] Types = Enum.GetValues<MessageType>();

    private static readonly string[] Methods = ["GET", "POST", "PUT", "PATCH", "DELETE", SubscribeMethod];

    /// <summary>The value of <c>type</c>. Calls, replies and subscribing have none: their other fields tell.</summary>
    public static ReadOnlySpan<byte> Of(MessageType type) => type switch
    {
        MessageType.Snapshot => "snapshot"u8,
        MessageType.End => "end"u8,
        MessageType.Cancel => "cancel"u8,
        MessageType.Sync => "sync"u8,
        MessageType.Error => "error"u8,
        MessageType.Hello => "hello"u8,
        MessageType.Welcome => "welcome"u8,
        MessageType.Auth => "auth"u8,
        MessageType.Ping => "ping"u8,
        MessageType.Pong => "pong"u8,
        MessageType.Event => "event"u8,
        MessageType.Progress => "progress"u8,
        MessageType.Item => "item"u8,
        MessageType.Credit => "credit"u8,
        MessageType.Bye => "bye"u8,
        _ => default,
    };

    public static MessageType ReadType(ref Utf8JsonReader json)
    {
        foreach (var type in Types)
        {
            var name = Of(type);
            if (!name.IsEmpty && json.ValueTextEquals(name))
            {
                return type;
            }
        }

        return MessageType.Unknown;
    }

    /// <summary>Reads a method in upper case, without allocating for the usual ones.</summary>
    public static string ReadMethod(ref Utf8JsonReader json)
    {
        foreach (var method in Methods)
        {
            if (System.Text.Ascii.Equals(json.ValueSpan, method))
            {
                return method;
            }
        }

        return json.GetString()!.ToUpperInvariant();
    }
}
