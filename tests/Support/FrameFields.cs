using System.Text.Json.Nodes;

namespace Twinwire.Support;

/// <summary>Short ways to read a received message.</summary>
public static class FrameFields
{
    public static string? Type(this JsonObject message) => (string?)message["type"];

    public static int Status(this JsonObject message) => (int)message["status"]!;

    /// <summary>The body as JSON text, or null if there is none.</summary>
    public static string? Body(this JsonObject message) => message["body"]?.ToJsonString();

    /// <summary>The body, if it is a string.</summary>
    public static string? Text(this JsonObject message) => (string?)message["body"];

    /// <summary>A member of the problem in the body.</summary>
    public static string? Problem(this JsonObject message, string member = "code") => (string?)message["body"]?[member];
}
