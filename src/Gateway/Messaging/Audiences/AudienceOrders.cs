using System.Text.Json;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Messaging;

// What one node can have done to an audience, by itself or by the other nodes that hold its members.

internal sealed record SendOrder(Selection To, string Name, byte[] Body, BodyEncoding Encoding, string? LatestKey);

internal sealed record CallOrder(string[] Connections, ClientCall Call);

internal sealed record ChangeOrder(Selection To, JoinChange? Join = null, string? Leave = null, CloseChange? Close = null);

internal sealed record JoinChange(string Room, JsonElement? Info);

internal sealed record CloseChange(int Code, string Reason, bool Reconnect);

/// <summary>The first refusal among the members that a change applied to, if there was any.</summary>
internal sealed record ChangeReport(Problem? Refusal);

/// <summary>A member with its place in the order of joining, by which the lists of several nodes are merged.</summary>
internal sealed record ListedMember(long Number, AudienceMember Member);
