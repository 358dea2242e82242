using System.Collections.Concurrent;
using Microsoft.AspNetCore.Routing;

namespace Twinwire.Redis.Tests;

/// <summary>The application that all nodes run, with the data that they share as they would a database.</summary>
internal sealed class Store
{
    private readonly ConcurrentDictionary<string, int> _counters = new();
    private int _reads;

    /// <summary>What a write to <c>slow/…</c> waits for, between its commit and its end.</summary>
    public TaskCompletionSource Release { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public int Reads => Volatile.Read(ref _reads);

    public int this[string name] => _counters.GetValueOrDefault(name);

    /// <summary>Commits a change without a trigger.</summary>
    public int Raise(string name) => _counters.AddOrUpdate(name, 1, (_, value) => value + 1);

    public void Map(RouteGroupBuilder api)
    {
        api.On("counters/{**name}")
            .Get((string name, SnapshotContext snapshot) => snapshot.GetExtra<int?>() ?? Read(name))
            .Post((string name) => TypedResults.Accepted($"/receipts/{Uri.EscapeDataString(name)}", Raise(name)))
            .Snapshot();
        api.On("total").Get(() => _counters.Values.Sum()).Snapshot(snapshot => snapshot.DependsOn("counters/*"));
        api.On("mine")
            .Get((HttpContext http) => Read(http.User.Identity!.Name!))
            .Post((HttpContext http) => Raise(http.User.Identity!.Name!))
            .Snapshot(snapshot => snapshot.PerUser());
        api.On("slow/{name}").Get((string name) => Read(name)).Post(RaiseSlowlyAsync).Snapshot();
        api.On("rooms/{room}").Post((string room, GatewayConnection me) => me.JoinAsync(room, me.UserId));
        api.On("members/{room}")
            .Get(async (string room, IGateway gateway) => (await gateway.Room(room).ListAsync()).Select(member => member.UserId))
            .Snapshot(snapshot => snapshot.Shared().DependsOnRoom("{room}"));
    }

    private int Read(string name)
    {
        Interlocked.Increment(ref _reads);
        return this[name];
    }

    private async Task<int> RaiseSlowlyAsync(string name)
    {
        var value = Raise(name);
        await Release.Task;
        return value;
    }
}
