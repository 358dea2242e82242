using System.Text.Json;

namespace Twinwire.Messaging;

/// <summary>One connection's place in one room.</summary>
/// <param name="Number">Its place in the order of joining, which keeps a list of members stable.</param>
/// <param name="Info">What the application attached for other members to see.</param>
internal readonly record struct Membership(long Number, JsonElement? Info);
