using System.IO.Compression;
using System.Net;

namespace Twinwire.Tests.Snapshots;

public sealed class ETagTests
{
    private readonly Cell _cell = new();

    [Theory]
    [InlineData("\"{0}\"", 304)]
    [InlineData("W/\"{0}\"", 304)]
    [InlineData("\"other\", \"{0}\"", 304)]
    [InlineData("*", 304)]
    [InlineData("\"other\"", 200)]
    public async Task Both_wires_send_the_subscriptions_tag_and_honour_If_None_Match(string condition, int status)
    {
        await using var live = await Live.StartAsync(api => api.On("n").Get(_cell.ReadAsync).Snapshot());
        var socket = await live.ConnectAsync();
        var tag = (await socket.SubscribeAsync(1, "n")).ETag();
        condition = condition.Replace("{0}", tag);

        var http = await GetAsync(live, "n", ("If-None-Match", condition));
        var reply = await socket.CallAsync("GET", "n", headers: new() { ["if-none-match"] = condition });

        var expected = (status, $"\"{tag}\"", status == 200 ? "0" : "");
        Assert.Equal(expected, ((int)http.StatusCode, http.Headers.ETag!.Tag, await http.Content.ReadAsStringAsync()));
        Assert.Equal(expected, (reply.Status(), (string)reply["headers"]!["etag"]!, reply.Body() ?? ""));
    }

    [Fact]
    public async Task Another_origin_may_read_the_tag_beside_what_the_application_exposes()
    {
        await using var live = await Live.StartAsync(
            api => api.On("n").Get(_cell.ReadAsync).Snapshot(),
            services: services => services.AddCors(),
            pipeline: app => app.UseCors(policy => policy.AllowAnyOrigin().WithExposedHeaders("X-Own")));

        var response = await GetAsync(live, "n", ("Origin", "https://page.test"));

        Assert.Equal(["X-Own", "ETag"], response.Headers.GetValues("Access-Control-Expose-Headers"));
    }

    [Theory]
    [InlineData("output", 100)]
    [InlineData("response", 100)]
    [InlineData("response", 100_000)]
    public async Task No_cache_on_the_server_answers_for_a_live_endpoint(string cache, int size)
    {
        await using var live = await Live.StartAsync(
            api =>
            {
                api.On("n").Get(Cacheable).Snapshot().CacheOutput();
                api.On("plain").Get(Cacheable).CacheOutput();
            },
            options => options.MaxReplyBytes = 1000,
            services => services.AddResponseCaching().AddOutputCache(output => output.AddBasePolicy(policy => policy.Cache())),
            app => _ = cache == "output" ? app.UseOutputCache() : app.UseResponseCaching());
        var socket = await live.ConnectAsync();
        Assert.Equal(await live.Http.GetStringAsync("plain"), await live.Http.GetStringAsync("plain"));

        List<string?> answers = [await live.Http.GetStringAsync("n"), await live.Http.GetStringAsync("n")];
        for (var round = 0; round < 2 && size < 1000; round++)
        {
            answers.Add((await socket.CallAsync("GET", "n")).Text());
            answers.Add((await socket.SubscribeAsync(1, "n")).Text());
        }

        Assert.Distinct(answers);
        Assert.DoesNotContain(null, answers);

        string Cacheable(HttpResponse response)
        {
            response.Headers.CacheControl = "public, max-age=600";
            return $"{_cell.Raise()}".PadRight(size);
        }
    }

    [Theory]
    [InlineData(null, "private, no-cache")]
    [InlineData("public, max-age=600", "private, no-cache")]
    [InlineData("no-store", "no-store")]
    public async Task A_browser_must_ask_before_it_reuses_a_value(string? own, string sent)
    {
        await using var live = await Live.StartAsync(api =>
            api.On("n").Get((HttpResponse response) => $"{response.Headers.CacheControl = own}").Snapshot());

        var reply = await (await live.ConnectAsync()).CallAsync("GET", "n");

        Assert.Equal(sent, (await live.Http.GetAsync("n")).Headers.NonValidated["Cache-Control"].ToString());
        Assert.Equal(sent, (string?)reply["headers"]!["cache-control"]);
    }

    [Fact]
    public async Task The_tag_is_of_the_uncompressed_body_whoever_would_compress_it()
    {
        await using var live = await Live.StartAsync(
            api => api.On("n").Snapshot().Get((HttpRequest request) => $"Offered [{request.Headers.AcceptEncoding}]"),
            services: services => services.AddResponseCompression(),
            pipeline: app => app.UseResponseCompression());
        var snapshot = await (await live.ConnectAsync()).SubscribeAsync(1, "n");

        var response = await GetAsync(live, "n", ("Accept-Encoding", "gzip"));

        using var text = new StreamReader(new GZipStream(await response.Content.ReadAsStreamAsync(), CompressionMode.Decompress));
        Assert.Equal((snapshot.Text(), $"\"{snapshot.ETag()}\""), (await text.ReadToEndAsync(), response.Headers.ETag?.Tag));
    }

    [Fact]
    public async Task A_handlers_own_date_does_not_overrule_the_tag_and_a_range_gets_no_tag()
    {
        await using var live = await Live.StartAsync(api => api.On("file").Snapshot().Get(() => Results.Bytes(
            new byte[] { 1, 2, 3 }, enableRangeProcessing: true, lastModified: DateTimeOffset.UnixEpoch)));

        var changed = await GetAsync(
            live, "file", ("If-None-Match", "\"older\""), ("If-Modified-Since", $"{DateTimeOffset.UnixEpoch:R}"));
        var part = await GetAsync(live, "file", ("Range", "bytes=0-0"));

        Assert.Equal(HttpStatusCode.OK, changed.StatusCode);
        Assert.Equal((HttpStatusCode.PartialContent, null), (part.StatusCode, part.Headers.ETag));
    }

    private static async Task<HttpResponseMessage> GetAsync(Live live, string path, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, path);
        Array.ForEach(headers, header => request.Headers.TryAddWithoutValidation(header.Name, header.Value));
        return await live.Http.SendAsync(request);
    }
}
