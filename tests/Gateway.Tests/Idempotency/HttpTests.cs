using System.IO.Compression;
using System.Net.Http.Headers;
using Microsoft.AspNetCore.DataProtection;

namespace Twinwire.Tests.Idempotency;

public sealed class HttpTests
{
    [Fact]
    public async Task A_large_body_reaches_the_handler_whole_and_counts_to_its_last_byte()
    {
        await using var shop = await Shop.StartAsync((api, shop) => api.On("upload").Post(async (Stream body) =>
        {
            using var copy = new MemoryStream();
            await body.CopyToAsync(copy);
            return copy.Length + shop.Run();
        }));
        var bytes = new byte[3_000_000];

        Assert.Equal(new(200, "3000001"), await UploadAsync(shop, new ByteArrayContent(bytes)));
        Assert.Equal(new(200, "3000001", "replayed"), await UploadAsync(shop, new ByteArrayContent(bytes)));
        bytes[^1] = 1;
        Assert.Equal(Reply.Reused, await UploadAsync(shop, new ByteArrayContent(bytes)));
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(true, true)]
    [InlineData(false, false)]
    [InlineData(false, true)]
    public async Task A_form_is_known_by_its_content(bool multipart, bool readByMiddleware)
    {
        await using var shop = await Shop.StartAsync(
            (api, shop) => api.On("upload").Post(async (HttpRequest request) =>
            {
                var form = await request.ReadFormAsync();
                using var file = form.Files is [var only] ? new StreamReader(only.OpenReadStream()) : null;
                return Results.Json($"{shop.Run()} {form["title"]} {file?.ReadToEnd() ?? form["text"]}");
            }),
            pipeline: app => app.Use(async (context, next) =>
            {
                _ = readByMiddleware ? await context.Request.ReadFormAsync() : null;
                await next(context);
            }));

        Assert.Equal(new(200, "1 list milk"), await UploadAsync(shop, Form("list", "milk")));
        Assert.Equal(new(200, "1 list milk", "replayed"), await UploadAsync(shop, Form("list", "milk")));
        Assert.Equal(Reply.Reused, await UploadAsync(shop, Form("list", "eggs")));
        Assert.Equal(Reply.Reused, await UploadAsync(shop, Form("note", "milk")));

        // Each has a boundary of its own, as it does from a browser.
        HttpContent Form(string title, string text) => multipart
            ? new MultipartFormDataContent { { new StringContent(title), "title" }, { new StringContent(text), "text", "a.txt" } }
            : new FormUrlEncodedContent([new("title", title), new("text", text)]);
    }

    [Fact]
    public async Task A_malformed_form_is_left_to_the_handler()
    {
        await using var shop = await Shop.StartAsync((api, shop) => api.On("upload").Post(shop.Run));
        var type = MediaTypeHeaderValue.Parse("multipart/form-data; boundary=x");

        Assert.Equal(new(200, "1"), await UploadAsync(shop, new StringContent("one", type)));
        Assert.Equal(new(200, "1", "replayed"), await UploadAsync(shop, new StringContent("one", type)));
        Assert.Equal(Reply.Reused, await UploadAsync(shop, new StringContent("two", type)));
    }

    [Fact]
    public async Task A_form_that_fails_antiforgery_is_refused_as_it_is_without_a_key()
    {
        await using var shop = await Shop.StartAsync(
            (api, shop) => api.On("upload").Post((IFormFile file) => shop.Run()),
            services: services => services.AddAntiforgery().AddDataProtection().UseEphemeralDataProtectionProvider(),
            pipeline: app => app.UseAntiforgery());

        var reply = await UploadAsync(shop, new MultipartFormDataContent { { new StringContent("milk"), "file", "a.txt" } });

        Assert.Equal((400, 0), (reply.Status, shop.Runs));
    }

    [Fact]
    public async Task Each_repeat_is_compressed_as_it_asks()
    {
        await using var shop = await Shop.StartAsync(
            services: services => services.AddResponseCompression(), pipeline: app => app.UseResponseCompression());
        var write = new Write("text/5000");

        shop.Live.Http.DefaultRequestHeaders.Add("Accept-Encoding", "gzip");
        for (var attempt = 0; attempt < 2; attempt++)
        {
            using var response = await shop.SendAsync(write, content: null);
            using var text = new StreamReader(
                new GZipStream(await response.Content.ReadAsStreamAsync(), CompressionMode.Decompress));
            Assert.Equal(["gzip"], response.Content.Headers.ContentEncoding);
            Assert.Equal($"\"{"1",-5000}\"", await text.ReadToEndAsync());
        }

        shop.Live.Http.DefaultRequestHeaders.Clear();
        Assert.Equal(new(200, "1", "replayed"), await shop.SendAsync("http", write));
        Assert.Equal(new(200, "1", "replayed"), await shop.SendAsync("ws", write));
    }

    [Fact]
    public async Task A_page_on_another_origin_can_read_the_status()
    {
        await using var shop = await Shop.StartAsync(
            services: services => services.AddCors(),
            pipeline: app => app.UseCors(
                cors => cors.WithOrigins("https://a.test", "https://b.test").WithExposedHeaders("x-order")));
        var write = new Write { Resend = (await shop.OpenAsync()).Mark };

        foreach (var (origin, status) in new[] { ("https://a.test", "ran"), ("https://b.test", "replayed") })
        {
            shop.Live.Http.DefaultRequestHeaders.Clear();
            shop.Live.Http.DefaultRequestHeaders.Add("Origin", origin);
            using var response = await shop.SendAsync(write, content: null);

            Assert.Equal(Reply.Created(1, status), await Reply.OfAsync(response));
            Assert.Equal([origin], response.Headers.GetValues("Access-Control-Allow-Origin"));
            Assert.Equal(["x-order", "Idempotency-Status"], response.Headers.GetValues("Access-Control-Expose-Headers"));
        }
    }

    private static async Task<Reply> UploadAsync(Shop shop, HttpContent content)
    {
        using var response = await shop.SendAsync(new("upload"), content);
        return await Reply.OfAsync(response);
    }
}
