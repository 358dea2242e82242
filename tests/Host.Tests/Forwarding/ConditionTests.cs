namespace Twinwire.Host.Tests;

public sealed class ConditionTests
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    private readonly Clock _clock = new();
    private int _version = 1;

    [Theory]
    [InlineData(false, 2)]
    [InlineData(true, 1)]
    public async Task Polling_costs_one_conditional_request_for_each_watcher_or_group_and_none_unwatched(bool shared, int cost)
    {
        await using var rig = await Rig.StartAsync(
            Versioned(_ => ""), $$""" "poll": "1s", "routes": [{"path": "todos", "shared": "{{shared}}"}] """, _clock);
        RawSocket[] sockets = [await rig.ConnectAsync(), await rig.ConnectAsync()];
        await Task.WhenAll(sockets.Select(socket => socket.SubscribeAsync(1, "todos")));

        await PollAsync(rig, cost);
        Assert.Equal(Enumerable.Repeat("\"v1\"", cost), rig.Service.Requests.Select(request => $"{request.Headers.IfNoneMatch}"));
        Assert.Empty(await sockets[0].DrainAsync());

        _version++;
        await PollAsync(rig, cost);
        foreach (var socket in sockets)
        {
            Assert.Equal("2", (await socket.ReceiveAsync(1)).Text());
            await socket.SendAsync(new { type = "cancel", id = 1 });
            await socket.DrainAsync();
        }

        Assert.DoesNotContain(Second, _clock.Waits);
        _clock.Advance(Second * 5);
        await rig.SendAsync("GET last");
        Assert.Equal(cost + 1, rig.Service.Requests.Count);
    }

    [Theory]
    [InlineData("Authorization")]
    [InlineData("Cookie")]
    [InlineData("X-Tenant")]
    public async Task A_kept_body_never_goes_to_other_credentials_even_if_the_tags_are_equal(string header)
    {
        await using var rig =
            await Rig.StartAsync(Versioned(context => context.Request.Headers[header]), "\"poll\": \"1s\"", _clock);
        var (ann, bob) = (await rig.ConnectAsync((header, "ann")), await rig.ConnectAsync((header, "bob")));

        Assert.Equal("ann1", (await ann.SubscribeAsync(1, "me")).Text());
        Assert.Equal("bob1", (await bob.SubscribeAsync(1, "me")).Text());
        await PollAsync(rig, 2);

        Assert.All(rig.Service.Requests, request => Assert.Equal("\"v1\"", request.Headers.IfNoneMatch));
        Assert.Empty((await ann.DrainAsync()).Concat(await bob.DrainAsync()));
    }

    [Theory]
    [InlineData(60, true)]
    [InlineData(0, false)]
    public async Task A_date_is_a_condition_only_once_its_second_is_over(int age, bool isConditional)
    {
        await using var rig = await Rig.StartAsync(
            context =>
            {
                var (headers, now) = (context.Response.GetTypedHeaders(), DateTimeOffset.UtcNow);
                (headers.Date, headers.LastModified) = (now, now.AddSeconds(-age));
                return context.Response.WriteAsJsonAsync(1);
            },
            "\"poll\": \"1s\"",
            _clock);
        await (await rig.ConnectAsync()).SubscribeAsync(1, "todos");

        await PollAsync(rig, 1);

        Assert.Equal(isConditional, rig.Service.Requests.Single().Headers.ContainsKey("If-Modified-Since"));
    }

    [Fact]
    public async Task The_cache_is_bounded()
    {
        using var cache = new PollCache();
        var (body, conditional) = (new byte[PollCache.MaxBytes / 4], 0);
        foreach (var path in Enumerable.Range(0, 16).Select(n => n % 8))
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, $"http://127.0.0.1/{path}");
            using var reply = new HttpResponseMessage { Content = new WholeJson(body), Headers = { ETag = new("\"1\"") } };
            reply.Content.Headers.ContentType = new("application/json");
            await cache.SendAsync(request, Second, () => Task.FromResult(reply));
            conditional += request.Headers.IfNoneMatch.Count;
        }

        Assert.InRange(conditional, 1, 3);
    }

    [Fact]
    public async Task If_Match_with_the_gateways_tag_guards_a_write_as_the_upstreams_would()
    {
        await using var rig = await Rig.StartAsync(context =>
        {
            var isWrite = HttpMethods.IsPut(context.Request.Method);
            return isWrite && context.Request.Headers.IfMatch != $"\"v{_version}\""
                ? Service.Text("0", status: 412)(context)
                : Versioned(_ => "", bump: isWrite)(context);
        });
        var tag = (await rig.SendAsync("GET todo")).Headers["etag"];

        Assert.Equal(304, (await rig.SendAsync("GET todo", null, $"If-None-Match: {tag}")).Status);
        Assert.Equal(200, (await rig.SendAsync("PUT todo", "1", $"If-Match: {tag}")).Status);
        Assert.Equal(412, (await rig.SendAsync("PUT todo", "1", $"If-Match: {tag}")).Status);
        Assert.Equal(200, (await rig.SendAsync("PUT todo", "1", "If-Match: \"v2\"")).Status);
    }

    [Fact]
    public async Task A_file_keeps_its_own_tag_and_lifetime()
    {
        await using var rig = await Rig.StartAsync(context =>
        {
            context.Response.Headers.CacheControl = "max-age=60";
            return Versioned(_ => "", type: "text/css")(context);
        });

        var first = await rig.SendAsync("GET site.css");
        var again = await rig.SendAsync("GET site.css", null, "If-None-Match: \"v1\"");

        Assert.Equal(("\"v1\"", "max-age=60"), (first.Headers["etag"], first.Headers["cache-control"]));
        Assert.Equal((304, "max-age=60"), (again.Status, again.Headers["cache-control"]));
    }

    private RequestDelegate Versioned(Func<HttpContext, string?> owner, bool bump = false, string type = "application/json") =>
        context =>
        {
            context.Response.Headers.ETag = $"\"v{(bump ? ++_version : _version)}\"";
            return context.Request.Headers.IfNoneMatch == context.Response.Headers.ETag
                ? Task.FromResult(context.Response.StatusCode = 304)
                : Service.Text($"\"{owner(context)}{_version}\"", type)(context);
        };

    /// <summary>Lets one interval pass, and waits until its reads are over.</summary>
    private async Task PollAsync(Rig rig, int readers)
    {
        await Wait.UntilAsync(() => _clock.Waits.Count(Second.Equals) == readers);
        rig.Service.Requests.Clear();
        _clock.Advance(Second);
        await Wait.UntilAsync(() => _clock.Waits.Count(Second.Equals) == readers);
    }
}
