using System.IO.Compression;

namespace Twinwire.Host.Tests;

public sealed class CompressionTests
{
    [Fact]
    public async Task Only_a_reply_that_can_gain_by_it_is_compressed()
    {
        await using var rig = await Rig.StartAsync(Service.Hang);

        foreach (var (letters, coding) in new[] { (45, null), (2000, "gzip") })
        {
            rig.Service.Answer = Service.Json(_ => new string('a', letters));
            foreach (var line in new[] { "GET todos", "POST todos" })
            {
                var reply = await rig.SendAsync(line, null, "Accept-Encoding: gzip");
                Assert.Equal(coding, reply.Headers.GetValueOrDefault("content-encoding"));
            }
        }
    }

    [Fact]
    public async Task Compression_does_not_hold_back_an_endless_feed()
    {
        await using var rig = await Rig.StartAsync(
            async context =>
            {
                await Service.Text("[1]\n")(context);
                await Service.Hang(context);
            },
            """ "routes": [{"path": "feed", "live": false}] """);
        rig.Http.DefaultRequestHeaders.AcceptEncoding.Add(new("gzip"));

        using var feed = new StreamReader(new GZipStream(await rig.Http.GetStreamAsync("feed"), CompressionMode.Decompress));

        Assert.Equal("[1]", await feed.ReadLineAsync().WaitAsync(Wait.Deadline));
    }
}
