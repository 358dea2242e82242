using System.IO.Pipelines;
using System.Text;
using Microsoft.AspNetCore.WebUtilities;
using Twinwire.Idempotency;

namespace Twinwire.Tests.Idempotency;

public sealed class LargeBodyTests
{
    private const int Large = 1_200_000;

    private readonly TaskCompletionSource _begun = new(TaskCreationOptions.RunContinuationsAsynchronously);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task It_reaches_the_handler_before_its_end_is_sent_and_is_the_same_with_or_without_a_length(bool declared)
    {
        await using var shop = await StartAsync();
        var pipe = new Pipe(new(pauseWriterThreshold: 0));
        var content = new StreamContent(pipe.Reader.AsStream()) { Headers = { ContentLength = declared ? Large + 1 : null } };

        var reply = UploadAsync(shop, content);
        await pipe.Writer.WriteAsync(new byte[Large]);
        await _begun.Task.InTime();
        await pipe.Writer.WriteAsync(new byte[1]);
        await pipe.Writer.CompleteAsync();

        Assert.Equal(new(200, "1"), await reply);
        Assert.Equal(new(200, "1", "replayed"), await UploadAsync(shop, new ByteArrayContent(new byte[Large + 1])));
        Assert.Equal(Reply.Reused, await UploadAsync(shop, new ByteArrayContent(new byte[Large + 2])));
        Assert.Equal(Reply.Reused, await UploadAsync(shop, new ByteArrayContent([])));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_form_is_known_whatever_its_boundary(bool bufferedByMiddleware)
    {
        await using var shop = await StartAsync(bufferedByMiddleware);

        Assert.Equal(new(200, "1"), await UploadAsync(shop, Form('a')));
        Assert.Equal(new(200, "1", "replayed"), await UploadAsync(shop, Form('a')));
        Assert.Equal(Reply.Reused, await UploadAsync(shop, Form('b')));

        static MultipartFormDataContent Form(char last) => new() { { new StringContent(new string('a', Large) + last), "file" } };
    }

    [Fact]
    public async Task The_hash_does_not_depend_on_where_reads_split_a_boundary()
    {
        var hashes = new HashSet<Guid?>();
        foreach (var boundary in new[] { "one", "a-longer-one" })
        {
            var form = Encoding.ASCII.GetBytes($"--{boundary}\r\n\r\nmilk --on\r\n--{boundary}--\r\n");
            for (var size = 1; size <= form.Length; size++)
            {
                using var body = new LargeBody(Stream.Null, new MemoryStream(form), length: null, boundary);
                while (await body.ReadAsync(new byte[size]) > 0)
                {
                }

                hashes.Add(body.Hash);
            }
        }

        Assert.NotNull(Assert.Single(hashes));
    }

    [Fact]
    public async Task After_an_upload_broke_off_in_the_handler_a_repeat_does_not_run()
    {
        await using var shop = await StartAsync();
        var pipe = new Pipe(new(pauseWriterThreshold: 0));

        var broken = UploadAsync(shop, new StreamContent(pipe.Reader.AsStream()));
        await pipe.Writer.WriteAsync(new byte[Large]);
        await _begun.Task.InTime();
        await pipe.Writer.CompleteAsync(new IOException());
        await Assert.ThrowsAsync<HttpRequestException>(() => broken);

        Assert.Equal((409, 1), ((await UploadAsync(shop, new ByteArrayContent(new byte[Large + 1]))).Status, shop.Runs));
    }

    private static async Task<Reply> UploadAsync(Shop shop, HttpContent content)
    {
        using var response = await shop.SendAsync(new("upload"), content);
        return await Reply.OfAsync(response);
    }

    private Task<Shop> StartAsync(bool bufferedByMiddleware = false) => Shop.StartAsync(
        (api, shop) => api.On("upload").Post(async (HttpRequest request) =>
        {
            var number = shop.Run();
            await request.Body.ReadExactlyAsync(new byte[1]);
            _begun.TrySetResult();
            await request.Body.DrainAsync(default);
            return number;
        }),
        pipeline: app => app.Use((context, next) =>
        {
            if (bufferedByMiddleware)
            {
                context.Request.EnableBuffering();
            }

            return next(context);
        }));
}
