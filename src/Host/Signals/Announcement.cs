using System.Text.Json;
using System.Text.Json.Serialization;

namespace Twinwire.Host;

/// <summary>What an upstream tells the gateway in JSON, by a header or a request.</summary>
internal abstract record Announcement
{
    private static readonly JsonSerializerOptions Strict =
        new(JsonSerializerDefaults.Web) { UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow };

    /// <summary>Carries it out, or says what is wrong with it and does nothing.</summary>
    public static async Task<string?> RunAsync<T>(ReadOnlyMemory<byte> json, IGateway gateway)
        where T : Announcement, new()
    {
        T? given;
        try
        {
            given = JsonSerializer.Deserialize<T>(json.Span, Strict);
        }
        catch (JsonException exception)
        {
            return $"It is not valid at {exception.Path}. {new T().Usage}";
        }

        if ((given ?? new T()).Fault() is { } fault)
        {
            return fault;
        }

        await given!.RunAsync(gateway);
        return null;
    }

    protected abstract string Usage { get; }

    protected abstract string? Fault();

    protected abstract Task RunAsync(IGateway gateway);
}

/// <summary>Some data has changed.</summary>
internal sealed record Change : Announcement
{
    private const int MaxTopics = 1000;

    public string? Topic { get; init; }

    public string[]? Topics { get; init; }

    protected override string Usage => $$"""Send {"topic":"todos"}, or up to {{MaxTopics}} as {"topics":["todos","users/*"]}.""";

    private string[] All => [.. Topics ?? [], .. Topic is null ? [] : new[] { Topic }];

    protected override string? Fault() =>
        All.Length is 0 or > MaxTopics ? Usage : All.Select(Host.Topics.FaultOf).FirstOrDefault(fault => fault is not null);

    protected override Task RunAsync(IGateway gateway) => Task.WhenAll(All.Select(topic => gateway.TriggerSnapshotAsync(topic)));
}

/// <summary>An event for a user, a room or everybody. The last must be asked for, so that a slip cannot broadcast.</summary>
internal sealed record Event : Announcement
{
    public string? Name { get; init; }

    public JsonElement? Body { get; init; }

    public string? User { get; init; }

    public string? Room { get; init; }

    public bool All { get; init; }

    protected override string Usage =>
        """Send {"name":"…","body":…} with one of "user":"…", "room":"…" and "all":true.""";

    protected override string? Fault() =>
        string.IsNullOrEmpty(Name) || User is "" || Room is ""
            || new[] { User is not null, Room is not null, All }.Count(true) != 1
            ? Usage
            : null;

    protected override Task RunAsync(IGateway gateway) =>
        (All ? gateway.All : Room is null ? gateway.User(User) : gateway.Room(Room)).SendAsync(Name!, Body);
}
