using System.IO.Compression;
using System.Text;

namespace Twinwire.Host.Tests;

public sealed class FaultTests
{
    private const string Head = "HTTP/1.1 200 OK\r\nContent-Type: application/json\r\n";
    private const string NoRetries = "\"retries\": 0";

    private readonly Clock _clock = new();

    [Theory]
    [InlineData("", "upstream_cut_off")]
    [InlineData("220 mail ready\r\n\r\n", "upstream_cut_off")]
    [InlineData($"{Head}Content-Length: 9\r\n\r\n123", "upstream_cut_off")]
    [InlineData($"{Head}Transfer-Encoding: chunked\r\n\r\n3\r\n123\r\n", "upstream_cut_off")]
    [InlineData($"{Head}Connection: close\r\n\r\n[1,2", "upstream_bad_reply")]
    [InlineData($"{Head}Connection: close\r\n\r\n<html>", "upstream_bad_reply")]
    [InlineData($"{Head}Connection: close\r\n\r\n1 2", "upstream_bad_reply")]
    [InlineData($"{Head}Connection: close\r\nContent-Encoding: gzip\r\n\r\n[1]", "upstream_bad_reply")]
    [InlineData($"{Head}Connection: close\r\nContent-Encoding: br\r\n\r\nnot brotli", "upstream_bad_reply")]
    [InlineData($"{Head}Connection: close\r\nContent-Encoding: lzma\r\n\r\n[1]", "upstream_bad_reply")]
    public async Task A_broken_reply_is_a_502_for_callers_and_leaves_watchers_stale_until_it_heals(string sent, string code)
    {
        await using var rig = await Rig.StartAsync(Service.Json(_ => 1), NoRetries, _clock);
        var socket = await rig.ConnectAsync();
        await socket.SubscribeAsync(1, "todos");

        rig.Service.Answer = Service.HangUp(sent);
        Assert.Equal((502, code), await rig.BothAsync("GET todos"));
        Assert.Equal((502, code), (await rig.SendAsync("POST todos")).Problem);
        var stale = await socket.ReceiveAsync(1);
        Assert.Equal((true, code), ((bool?)stale["stale"], stale.Problem()));

        rig.Service.Answer = Service.Json(_ => 2);
        await _clock.FireNextAsync(TimeSpan.FromSeconds(1));
        Assert.Equal("2", (await socket.ReceiveAsync(1)).Body());
        Assert.Empty(rig.Logs.Errors);
    }

    [Theory]
    [InlineData("gzip")]
    [InlineData("br")]
    [InlineData("deflate")]
    [InlineData("Deflate")]
    public async Task A_reply_that_is_compressed_unasked_is_read(string coding)
    {
        using var packed = new MemoryStream();
        using (Stream packer = coding switch
        {
            "gzip" => new GZipStream(packed, CompressionLevel.Fastest),
            "br" => new BrotliStream(packed, CompressionLevel.Fastest),
            "deflate" => new ZLibStream(packed, CompressionLevel.Fastest),
            _ => new DeflateStream(packed, CompressionLevel.Fastest),
        })
        {
            packer.Write("[1]"u8);
        }

        await using var rig = await Rig.StartAsync(Service.Bytes(packed.ToArray(), "application/json", encoding: coding));

        Assert.Equal((200, "[1]"), await rig.BothAsync("GET todos"));
        Assert.Equal((200, "[1]"), await rig.BothAsync("POST todos"));
        Assert.Equal("[1]", (await (await rig.ConnectAsync()).SubscribeAsync(1, "todos")).Body());
    }

    [Theory]
    [InlineData("utf-8", "\uFEFF")]
    [InlineData("utf-16", "\uFEFF")]
    [InlineData("iso-8859-1", "")]
    public async Task JSON_in_another_encoding_becomes_plain_UTF8(string charset, string mark)
    {
        var body = Encoding.GetEncoding(charset).GetBytes($"{mark}\"é\"");
        await using var rig = await Rig.StartAsync(Service.Bytes(body, $"application/json; charset={charset}"));

        Assert.Equal("\"é\""u8.ToArray(), await rig.Http.GetByteArrayAsync("name"));
        Assert.Equal("é", (await (await rig.ConnectAsync()).SubscribeAsync(1, "name")).Text());
    }

    [Fact]
    public async Task What_is_not_JSON_passes_to_callers_but_is_no_snapshot()
    {
        await using var rig = await Rig.StartAsync(Service.Json(_ => 1));
        var socket = await rig.ConnectAsync();
        await socket.SubscribeAsync(1, "todos");

        rig.Service.Answer = Service.Text("<h1>Back soon</h1>", "text/html");
        Assert.Equal((200, "<h1>Back soon</h1>"), await rig.BothAsync("GET todos"));
        Assert.Equal("not_live", (await socket.SubscribeAsync(2, "page")).Problem());
        await rig.SendAsync("POST todos");
        Assert.True((bool?)(await socket.ReceiveAsync(1))["stale"]);

        rig.Service.Answer = Service.Text("Unauthorized", status: 401);
        Assert.Equal((401, "Unauthorized"), await rig.BothAsync("GET todos"));
    }

    [Theory]
    [InlineData("GET", 3)]
    [InlineData("POST", 1)]
    [InlineData("PUT", 1)]
    [InlineData("DELETE", 1)]
    public async Task Only_safe_methods_are_tried_again(string method, int attempts)
    {
        await using var rig = await Rig.StartAsync(Service.Json(_ => 1));

        // Leaves a connection in the pool, which is when the HTTP handler would repeat a request by itself.
        await rig.SendAsync("GET warm");
        rig.Service.Requests.Clear();
        RequestDelegate[] answers = [Service.HangUp(), Service.Text("1", status: 503), Service.Json(_ => 1)];
        rig.Service.Answer = context => answers[rig.Service.Requests.Count - 1](context);

        var reply = await rig.SendAsync($"{method} todos");

        Assert.Equal((attempts == 1 ? 502 : 200, attempts), (reply.Status, rig.Service.Requests.Count));
    }

    [Theory]
    [InlineData("GET", false)]
    [InlineData("GET", true)]
    [InlineData("POST", false)]
    public async Task An_upstream_that_stalls_is_a_504_after_the_routes_timeout(string method, bool startsItsReply)
    {
        await using var rig = await Rig.StartAsync(
            async context =>
            {
                await (startsItsReply ? Service.Text("[1,")(context) : Task.CompletedTask);
                await Service.Hang(context);
            },
            """ "routes": [{"path": "slow/*", "timeout": "3s"}] """,
            _clock);

        var reply = rig.SendAsync($"{method} slow/1");
        await Wait.UntilAsync(() => !rig.Service.Requests.IsEmpty);

        Assert.Equal(TimeSpan.FromSeconds(3), await _clock.FireNextAsync(TimeSpan.FromSeconds(3)));
        Assert.Equal((504, "upstream_timeout"), (await reply).Problem);
        Assert.Single(rig.Service.Requests);
    }

    [Fact]
    public async Task An_upload_times_out_once_no_byte_moves()
    {
        await using var rig = await Rig.StartAsync(Service.Hang, "\"timeout\": \"50ms\"");

        Assert.Equal((504, "upstream_timeout"), (await rig.SendAsync("POST files", new string(' ', 100_000))).Problem);
    }

    [Fact]
    public async Task An_upstream_that_is_down_is_a_502_that_gives_away_neither_its_address_nor_credentials()
    {
        await using var rig = await Rig.StartAsync(Service.Hang, NoRetries);
        await rig.Service.StopAsync();

        var reply = await rig.SendAsync("GET todos?key=hunter2", null, "Authorization: Bearer hunter2");

        Assert.Equal((502, "upstream_unreachable"), reply.Problem);
        Assert.DoesNotContain("127.0.0.1", reply.Body, StringComparison.Ordinal);
        Assert.StartsWith(
            $"GET /todos failed at {rig.Service.Url}", Assert.Single(rig.Logs.Lines).Text, StringComparison.Ordinal);
        Assert.DoesNotContain("hunter2", rig.Logs.Lines.Single().Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_circuit_opens_for_one_upstream_and_closes_when_it_answers_again()
    {
        await using var other = await Service.StartAsync(Service.Json(_ => 1));
        await using var rig = await Rig.StartAsync(
            Service.HangUp(),
            $$"""
            "retries": 0, "breaker": {"calls": 2, "pause": "9s"},
            "upstreams": [{"url": "UPSTREAM"}, {"prefix": "other", "url": "{{other.Url}}"}]
            """,
            _clock);
        Assert.Equal((502, "upstream_cut_off"), await rig.BothAsync("POST todos"));

        Assert.Equal((503, "upstream_circuit_open"), await rig.BothAsync("GET todos"));
        Assert.Equal("9", (await rig.SendAsync("GET todos")).Headers["retry-after"]);
        Assert.Equal((200, "1"), await rig.BothAsync("GET other/todos"));
        Assert.Equal((200, "Degraded"), await rig.BothAsync("GET _gateway/health"));
        Assert.Equal(2, rig.Service.Requests.Count);

        rig.Service.Answer = Service.Json(_ => 2);
        _clock.Advance(TimeSpan.FromSeconds(9));
        Assert.Equal((200, "2"), await rig.BothAsync("GET todos"));
        Assert.Equal((200, "Healthy"), await rig.BothAsync("GET _gateway/health"));
    }

    [Fact]
    public async Task An_endpoints_own_errors_do_not_open_the_circuit()
    {
        await using var rig = await Rig.StartAsync(Service.Text("\"oops\"", status: 500), """ "breaker": {"calls": 2} """);

        Assert.Equal((500, "\"oops\""), await rig.BothAsync("GET todos"));
        Assert.Equal((500, "\"oops\""), await rig.BothAsync("GET todos"));
        Assert.Equal(4, rig.Service.Requests.Count);
    }
}
