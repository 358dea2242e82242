using System.Text.Json.Serialization;

namespace Twinwire.ExplorerServer;

[JsonConverter(typeof(JsonStringEnumConverter<Urgency>))]
internal enum Urgency
{
    Low,
    High,
}

/// <param name="Lines">Its value.</param>
/// <param name="Status">What reading it answers.</param>
/// <param name="IsLast">Whether it ends its subscriptions.</param>
internal sealed record Note(string[] Lines, int Status = 200, bool IsLast = false);

/// <summary>It has the shapes in which OpenAPI's schemas and plain JSON Schema differ.</summary>
internal sealed record Order(
    long Number, Payment Payment, Payment? Deposit, string? Remark, Urgency? Urgency, Order? Replaces, object? Extra);

[JsonDerivedType(typeof(Card), "card")]
internal abstract record Payment;

internal sealed record Card(string Holder) : Payment;

internal sealed record Chime(int Times, Chime? Echo, Chime?[]? Before = null, string?[]? Tunes = null);
