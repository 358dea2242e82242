using System.Collections.Concurrent;
using System.Reflection;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Controllers;

namespace Twinwire.Tests.Snapshots;

public sealed class SnapshotContextTests
{
    [Theory]
    [InlineData("event")]
    [InlineData("convention")]
    [InlineData("attribute")]
    [InlineData("controller")]
    public async Task A_handler_learns_why_it_runs_and_can_end_the_subscription(string path)
    {
        await using var live = await StartAsync();
        var socket = await live.ConnectAsync();

        Assert.Equal("plain first", await live.Http.GetStringAsync(path));
        Assert.Equal("plain first", (await socket.CallAsync("GET", path)).Text());
        Assert.Equal("live first", (await socket.SubscribeAsync(1, path)).Text());
        await live.TriggerAsync(path);
        Assert.Equal("live refresh", (await socket.ReceiveAsync(1)).Text());
        await live.TriggerAsync(path, "last");
        Assert.Equal($"live refresh {path} last", (await socket.ReceiveAsync(1)).Text());

        var end = await socket.ReceiveAsync(1);
        Assert.Equal(("end", 200), (end.Type(), end.Status()));
        Assert.Equal(0, live.App.SubscriptionCount);
    }

    [Fact]
    public async Task The_attribute_carries_its_settings_to_a_controller()
    {
        await using var live = await StartAsync();
        var socket = await live.WatchAsync("controller");

        await live.TriggerAsync("news", "x");

        Assert.Equal("live refresh news x", (await socket.ReceiveAsync(1)).Text());
    }

    [Fact]
    public async Task An_extra_reaches_only_those_who_watch_its_very_topic()
    {
        await using var live = await Live.StartAsync(api => api.On("{**path}").Get(Describe).Snapshot());
        var (exact, withQuery) = (await live.WatchAsync("a/b"), await live.WatchAsync("A/B?x=1"));
        var ancestor = await live.WatchAsync("a");

        await live.TriggerAsync("a/b", "x");

        Assert.Equal("live refresh a/b x", (await exact.ReceiveAsync(1)).Text());
        Assert.Equal("live refresh a/b x", (await withQuery.ReceiveAsync(1)).Text());
        Assert.Equal("live refresh", (await ancestor.ReceiveAsync(1)).Text());
    }

    [Fact]
    public async Task An_extra_for_one_user_reaches_nobody_else()
    {
        await using var live = await Live.StartAsync(api =>
        {
            api.On("mine").Get(Describe).Snapshot(snapshot => snapshot.PerUser());
            api.On("all").Get(Describe).Snapshot(snapshot => snapshot.DependsOn("mine"));
        });
        var (ann, bob) = (await live.WatchAsync("mine", "ann"), await live.WatchAsync("mine", "bob"));
        var other = await live.WatchAsync("all", "bob");

        await live.TriggerAsync("mine", "secret", user: "ann");

        Assert.Equal("live refresh mine secret", (await ann.ReceiveAsync(1)).Text());
        Assert.Equal("live refresh", (await other.ReceiveAsync(1)).Text());
        Assert.Empty(await bob.SettleAsync());
    }

    [Theory]
    [InlineData("newest")]
    [InlineData(null)]
    public async Task Of_triggers_that_fold_only_the_newest_extra_counts(string? newest)
    {
        var (cell, extras) = (new Cell(), new ConcurrentQueue<string?>());
        var resume = cell.Pause();
        await using var live = await Live.StartAsync(api => api.On("n").Snapshot().Get((SnapshotContext snapshot) =>
        {
            extras.Enqueue(snapshot.GetExtra<string>());
            return cell.ReadAsync();
        }));
        var socket = await live.ConnectAsync();
        await socket.WatchAsync(1, "n");
        await cell.ReadsReachAsync(1);

        await live.TriggerAsync("n", "older");
        await live.TriggerAsync("n", newest);
        cell.Raise();
        resume();

        await socket.ReachAsync(1);
        Assert.Equal([null, newest], extras);
    }

    private static string Describe(SnapshotContext snapshot)
    {
        var extra = snapshot.GetExtra<string>();
        if (extra == "last")
        {
            snapshot.End();
        }

        var (kind, turn) = (snapshot.IsSubscription ? "live" : "plain", snapshot.IsRefresh ? "refresh" : "first");
        return $"{kind} {turn} {snapshot.ExtraTopic} {extra}".Trim();
    }

    private static Task<Live> StartAsync() => Live.StartAsync(
        api =>
        {
            api.On("event").Get(Describe).Snapshot();
            api.MapGet("convention", Describe).WithSnapshot();
            api.MapGet("attribute", [Snapshot] (SnapshotContext snapshot) => Describe(snapshot));
        },
        services: services => services.AddControllers().AddApplicationPart(typeof(WatchedController).Assembly)
            .ConfigureApplicationPartManager(parts =>
            {
                parts.FeatureProviders.Remove(parts.FeatureProviders.OfType<ControllerFeatureProvider>().Single());
                parts.FeatureProviders.Add(new OnlyWatchedController());
            }),
        pipeline: app => app.MapControllers());

    /// <summary>Not public, so that other tests' applications do not discover it.</summary>
    [ApiController]
    internal sealed class WatchedController : ControllerBase
    {
        [HttpGet("api/controller")]
        [Snapshot(DependsOn = ["news"])]
        public ContentResult Get(SnapshotContext snapshot) => Content(Describe(snapshot));
    }

    private sealed class OnlyWatchedController : ControllerFeatureProvider
    {
        protected override bool IsController(TypeInfo typeInfo) => typeInfo == typeof(WatchedController);
    }
}
