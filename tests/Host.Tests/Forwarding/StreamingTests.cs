using System.IO.Pipelines;
using System.Net.WebSockets;

namespace Twinwire.Host.Tests;

public sealed class StreamingTests
{
    private readonly TaskCompletionSource _arrived = new(TaskCreationOptions.RunContinuationsAsynchronously);

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task The_upstream_sees_an_uploads_first_bytes_before_its_last_are_sent(bool keyed, bool declared)
    {
        const int First = 2_000_000;

        // Past Kestrel's usual limit of 30 MB, once.
        var rest = declared ? 30_000_000 : 1;
        await using var rig = await Rig.StartAsync(async context =>
        {
            var (buffer, total) = (new byte[64 * 1024], 0);
            while (await context.Request.Body.ReadAsync(buffer) is > 0 and var count)
            {
                total += count;
                _arrived.TrySetResult();
            }

            await context.Response.WriteAsJsonAsync(total);
        });
        var pipe = new Pipe(new(pauseWriterThreshold: 0));
        using var content =
            new StreamContent(pipe.Reader.AsStream()) { Headers = { ContentLength = declared ? First + rest : null } };
        rig.Http.DefaultRequestHeaders.Add(keyed ? "Idempotency-Key" : "X-Other", "1");

        var reply = rig.Http.PostAsync("files", content);
        await pipe.Writer.WriteAsync(new byte[First]);
        await _arrived.Task.InTime();
        await pipe.Writer.WriteAsync(new byte[rest]);
        await pipe.Writer.CompleteAsync();

        Assert.Equal($"{First + rest}", await (await reply).Content.ReadAsStringAsync());
    }

    [Theory]
    [InlineData("GET", "file", "video/mp4", 10)]
    [InlineData("GET", "file", "application/json", 200_000)]
    [InlineData("GET", "feed", "application/json", 10)]
    [InlineData("POST", "file", "text/csv", 10)]
    [InlineData("POST", "file", "application/json", 1_100_000)]
    public async Task The_caller_sees_a_downloads_first_bytes_before_its_last_are_sent(
        string method, string path, string type, int first)
    {
        await using var rig = await Rig.StartAsync(
            async context =>
            {
                await Service.Bytes(new byte[first], type)(context);
                await _arrived.Task;
                await context.Response.WriteAsync("last");
            },
            """ "limits": {"maxReplyBytes": 100000}, "routes": [{"path": "feed", "live": false}] """);
        using var request = new HttpRequestMessage(new(method), path) { Headers = { { "Idempotency-Key", "1" } } };

        using var response = await rig.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        using var body = new StreamReader(await response.Content.ReadAsStreamAsync());
        await body.BaseStream.ReadExactlyAsync(new byte[first]).AsTask().InTime();
        _arrived.SetResult();

        Assert.Equal("last", await body.ReadToEndAsync().InTime());
    }

    [Fact]
    public async Task A_download_that_is_cut_off_never_looks_whole()
    {
        await using var rig = await Rig.StartAsync(
            Service.HangUp("HTTP/1.1 200 OK\r\nContent-Type: text/csv\r\nTransfer-Encoding: chunked\r\n\r\n3\r\na,b\r\n"));

        await Assert.ThrowsAsync<HttpRequestException>(() => rig.Http.GetStringAsync("file"));
        Assert.Equal(502, (await (await rig.ConnectAsync()).CallAsync("GET", "file")).Status());
    }

    [Fact]
    public async Task The_upstreams_own_sockets_and_event_streams_pass_through_until_the_gateway_stops()
    {
        await using var rig = await Rig.StartAsync(
            async context =>
            {
                if (context.WebSockets.IsWebSocketRequest)
                {
                    using var own = await context.WebSockets.AcceptWebSocketAsync();
                    await own.SendAsync("""{"type":"own"}"""u8.ToArray(), WebSocketMessageType.Text, true, default);
                    await Service.Hang(context);
                    return;
                }

                await Service.Text("data: own\n\n", "text/event-stream")(context);
                await Service.Hang(context);
            },
            """ "routes": [{"path": "events", "live": false}] """);
        rig.Http.DefaultRequestHeaders.Add("Accept", "text/event-stream");

        using var socket = await RawSocket.ConnectAsync(new Uri(rig.Url, "chat"));
        using var events = new StreamReader(await rig.Http.GetStreamAsync("events"));

        Assert.Equal("own", (await socket.ReceiveAsync()).Type());
        Assert.Equal("data: own", await events.ReadLineAsync().InTime());

        rig.BeginToStop();
        await Assert.ThrowsAsync<WebSocketException>(() => socket.ReceiveAsync());
        await Assert.ThrowsAnyAsync<IOException>(() => events.ReadToEndAsync().InTime());
        Assert.Empty(rig.Logs.Lines);
    }

    [Fact]
    public async Task The_dotnet_client_watches_and_writes_small_and_large_values()
    {
        var value = "first";
        await using var rig = await Rig.StartAsync(async context =>
        {
            value = HttpMethods.IsPut(context.Request.Method) ? (await context.Request.ReadFromJsonAsync<string>())! : value;
            await context.Response.WriteAsJsonAsync(value);
        });
        await using var client = new GatewayClient(rig.Url);
        string? shown = null;
        using var watching = client.OnSnapshot<string>("note", snapshot => shown = snapshot.Data);
        await Wait.UntilAsync(() => shown == "first");

        foreach (var next in new[] { "small", new string('x', 2_000_000) })
        {
            await client.Api("note").PutAsync(next);
            await Wait.UntilAsync(() => shown == next);
            Assert.Equal(next, await client.Api("note").GetAsync<string>());
        }

        Assert.Empty(rig.Logs.Lines);
    }
}
