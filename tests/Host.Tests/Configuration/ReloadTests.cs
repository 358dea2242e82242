namespace Twinwire.Host.Tests;

public sealed class ReloadTests
{
    private readonly Clock _clock = new();

    [Fact]
    public async Task Open_subscriptions_follow_a_new_upstream_and_new_routes()
    {
        var value = "second";
        await using var second = await Service.StartAsync(Service.Json(_ => value));
        await using var rig = await Rig.StartAsync(Service.Json(_ => "first"), time: _clock);
        var socket = await rig.ConnectAsync();
        await socket.SubscribeAsync(1, "todos");
        await socket.SubscribeAsync(2, "files");

        await EditAsync(
            rig,
            $$""" "upstream": "{{second.Url}}", "routes": [{"path": "todos", "poll": "7s"}, {"path": "files", "live": false}] """,
            "Reloaded");

        Assert.Equal("second", (await socket.ReceiveAsync(1)).Text());
        Assert.Equal("not_live", (await socket.ReceiveAsync(2)).Problem());
        value = "polled";
        await _clock.FireNextAsync(TimeSpan.FromSeconds(7));
        Assert.Equal("polled", (await socket.ReceiveAsync(1)).Text());
    }

    [Fact]
    public async Task A_route_that_stops_being_shared_is_read_for_each_watcher_again()
    {
        await using var rig =
            await Rig.StartAsync(Service.Json(_ => "same"), """ "routes": [{"path": "me", "shared": true}] """, _clock);
        var (ann, bob) = (await rig.ConnectAsync(("X-User", "ann")), await rig.ConnectAsync(("X-User", "bob")));
        await Task.WhenAll(ann.SubscribeAsync(1, "me"), bob.SubscribeAsync(1, "me"));
        rig.Service.Answer = Service.Json(context => context.Request.Headers["X-User"].ToString());

        await EditAsync(rig, "", "Reloaded");

        Assert.Equal(("ann", "bob"), ((await ann.ReceiveAsync(1)).Text(), (await bob.ReceiveAsync(1)).Text()));
    }

    [Fact]
    public async Task A_bad_edit_is_reported_once_and_the_last_good_configuration_stays()
    {
        await using var rig = await Rig.StartAsync(Service.Json(context => context.Request.Path.Value), time: _clock);

        await EditAsync(rig, "\"upstream\": \"UPSTREAM/v2\",\n\"pol\": 1", "line 2: \"pol\" is not a known key");
        _clock.Advance(Reloader.Interval);
        Assert.Equal((200, "\"/todos\""), await rig.BothAsync("GET todos"));

        await EditAsync(rig, """ "upstream": "UPSTREAM/v2", "allowOrigin": "*" """, "Reloaded");
        Assert.Equal((200, "\"/v2/todos\""), await rig.BothAsync("GET todos"));
        await rig.LoggedAsync("A change to allowOrigin takes effect only after a restart");
        Assert.Single(rig.Logs.Errors);
    }

    private async Task EditAsync(Rig rig, string config, string logged)
    {
        rig.Configure(config);
        _clock.Advance(Reloader.Interval);
        await rig.LoggedAsync(logged);
    }
}
