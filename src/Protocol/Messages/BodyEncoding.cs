namespace Twinwire.Protocol;

/// <summary>How a body's bytes are placed in a JSON message.</summary>
public enum BodyEncoding
{
    /// <summary>The bytes are one JSON value, written as they are.</summary>
    Json,

    /// <summary>The bytes are UTF-8 text, written as a JSON string.</summary>
    Text,

    /// <summary>The bytes are anything, written as a base64 string.</summary>
    Base64,
}
