using System.Text.Json;

namespace Twinwire;

/// <summary>One connection in a list of an <see cref="Audience"/>. A user with two tabs is two members.</summary>
/// <param name="ConnectionId">The connection's id.</param>
/// <param name="UserId">Its user's id, or null if it is anonymous.</param>
/// <param name="Info">What it joined the room with, if the audience is a room.</param>
public sealed record AudienceMember(string ConnectionId, string? UserId, JsonElement? Info);
