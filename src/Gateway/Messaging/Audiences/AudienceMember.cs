using System.Text.Json;

namespace Twinwire;

/// <summary>One connection in a list of an <see cref="Audience"/>. A user with two tabs is two members.</summary>
public sealed record AudienceMember
{
    /// <summary>The connection's id.</summary>
    public required string ConnectionId { get; init; }

    /// <summary>Its user's id, or null if it is anonymous.</summary>
    public string? UserId { get; init; }

    /// <summary>What it joined the room with, if the audience is a room.</summary>
    public JsonElement? Info { get; init; }
}
