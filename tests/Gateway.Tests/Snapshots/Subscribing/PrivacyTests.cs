using System.Collections.Concurrent;
using System.Security.Claims;

namespace Twinwire.Tests.Snapshots;

public sealed class PrivacyTests
{
    private static readonly TimeSpan Lifetime = TimeSpan.FromSeconds(20);

    private readonly Cell _cell = new();
    private readonly ConcurrentDictionary<string, bool> _revoked = new();

    [Fact]
    public async Task Each_subscription_is_read_as_its_own_subscriber_whoever_wrote()
    {
        await using var live = await StartAsync();
        var (ann, bob) = (await live.WatchAsync("who", "ann"), await live.WatchAsync("who", "bob"));
        var nobody = await live.WatchAsync("who");

        await ann.CallAsync("POST", "who");

        Assert.Equal("ann 1", (await ann.ReceiveAsync(1)).Text());
        Assert.Equal("bob 1", (await bob.ReceiveAsync(1)).Text());
        Assert.Equal(" 1", (await nobody.ReceiveAsync(1)).Text());
    }

    [Theory]
    [InlineData("private")]
    [InlineData("shared")]
    public async Task A_subscription_ends_when_its_token_expires_and_others_go_on(string path)
    {
        await using var live = await StartAsync();
        var ann = await live.ConnectWithAsync(live.Token("ann", Lifetime));
        await ann.SubscribeAsync(1, path);
        var bob = await live.WatchAsync(path, "bob");

        Assert.Equal(Lifetime, await live.Clock.FireNextAsync(Lifetime));

        var end = await ann.ReceiveAsync(1);
        Assert.Equal(("end", 401), (end.Type(), end.Status()));
        await bob.CallAsync("POST", path);
        await bob.ReachAsync(1);
        Assert.Empty(await ann.SettleAsync());
    }

    [Theory]
    [InlineData("private")]
    [InlineData("shared")]
    public async Task A_renewed_token_carries_the_subscription_on_without_a_gap(string path)
    {
        await using var live = await StartAsync();
        var ann = await live.ConnectWithAsync(live.Token("ann", Lifetime));
        await ann.SubscribeAsync(1, path);

        await ann.SendAsync(new { type = "auth", token = live.Token("ann") });
        Assert.Equal(200, (await ann.ReceiveAsync("auth")).Status());
        live.Clock.Advance(Lifetime);
        await ann.CallAsync("POST", path);

        Assert.Equal(["1"], (await ann.SettleAsync()).Select(FrameFields.Body));
    }

    [Fact]
    public async Task Signing_in_reads_again_and_drops_the_read_that_was_under_way()
    {
        await using var live = await StartAsync();
        var socket = await live.ConnectAsync();
        var resume = _cell.Pause();
        await socket.WatchAsync(1, "who");
        await _cell.ReadsReachAsync(1);
        _cell.StopPausing();

        await socket.SendAsync(new { type = "auth", token = live.Token("ann") });

        Assert.Equal("ann 0", (await socket.ReceiveAsync(1)).Text());
        resume();
        Assert.Equal(["auth"], (await socket.SettleAsync()).Select(FrameFields.Type));
    }

    [Fact]
    public async Task A_revoked_right_ends_a_private_subscription_in_place_of_its_next_value()
    {
        await using var live = await StartAsync();
        var ann = await live.WatchAsync("private", "ann");

        _revoked["ann"] = true;
        _cell.Raise();
        await live.TriggerAsync("private");

        var end = await ann.ReceiveAsync(1);
        Assert.Equal(("end", 403), (end.Type(), end.Status()));
    }

    [Fact]
    public async Task A_revoked_right_ends_a_shared_subscription_within_the_recheck_interval()
    {
        await using var live = await StartAsync();
        var (ann, bob) = (await live.WatchAsync("shared", "ann"), await live.WatchAsync("shared", "bob"));

        _revoked["bob"] = true;
        live.Clock.Advance(TimeSpan.FromMinutes(1));
        await ann.CallAsync("POST", "shared");

        var end = await bob.ReceiveAsync(1);
        Assert.Equal(("end", 403), (end.Type(), end.Status()));
        Assert.Equal(["1"], (await ann.SettleAsync()).Select(FrameFields.Body));
    }

    [Theory]
    [InlineData(null, 401)]
    [InlineData("bob", 403)]
    public async Task A_group_admits_each_member_by_its_own_read(string? user, int status)
    {
        await using var live = await StartAsync();
        await live.WatchAsync("shared", "ann");
        _revoked["bob"] = true;

        var end = await (await live.ConnectAsync(user)).SubscribeAsync(1, "shared");

        Assert.Equal(("end", status), (end.Type(), end.Status()));
    }

    [Fact]
    public async Task Users_without_an_id_never_share_a_PerUser_group()
    {
        await using var live = await StartAsync(options => options.UserId = _ => null);
        var (ann, bob) = (await live.WatchAsync("mine", "ann"), await live.WatchAsync("mine", "bob"));

        await ann.CallAsync("POST", "mine");

        Assert.Equal("ann 1", (await ann.ReceiveAsync(1)).Text());
        Assert.Equal("bob 1", (await bob.ReceiveAsync(1)).Text());
    }

    [Fact]
    public async Task A_PerUser_group_takes_no_value_from_a_member_who_has_become_somebody_else()
    {
        await using var live = await StartAsync(pipeline: app => app.Use((context, next) =>
        {
            var role = context.User.FindFirstValue(ClaimTypes.Role) ?? "";
            context.User = _revoked.ContainsKey(role) ? new ClaimsPrincipal() : context.User;
            return next(context);
        }));
        var laptop = await live.ConnectWithAsync(live.Token("ann", role: "laptop"));
        await laptop.SubscribeAsync(1, "mine");
        var phone = await live.WatchAsync("mine", "ann");

        _revoked["laptop"] = true;
        _cell.Raise();
        await live.TriggerAsync("mine");

        Assert.Equal("ann 1", (await phone.ReceiveAsync(1)).Text());
        Assert.Equal(" 1", (await laptop.ReceiveAsync(1)).Text());
    }

    private async Task<string> WhoAsync(ClaimsPrincipal user) => $"{user.Identity?.Name} {await _cell.ReadAsync()}";

    private Task<Live> StartAsync(Action<GatewayOptions>? options = null, Action<WebApplication>? pipeline = null) =>
        Live.StartAsync(
            api =>
            {
                api.On("who").Get(WhoAsync).Post(_cell.Raise).Snapshot();
                api.On("mine").Get(WhoAsync).Post(_cell.Raise).Snapshot(snapshot => snapshot.Shared().PerUser());
                var guarded = api.MapGroup("").RequireAuthorization(policy => policy
                    .RequireAssertion(context => context.User.Identity?.Name is { } name && !_revoked.ContainsKey(name)));
                guarded.On("private").Get(_cell.ReadAsync).Post(_cell.Raise).Snapshot();
                guarded.On("shared").Get(_cell.ReadAsync).Post(_cell.Raise).Snapshot(snapshot => snapshot.Shared());
            },
            options,
            pipeline: pipeline);
}
