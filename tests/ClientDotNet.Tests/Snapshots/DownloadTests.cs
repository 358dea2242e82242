using System.Text.Json.Nodes;

namespace Twinwire.ClientDotNet.Tests.Snapshots;

public sealed class DownloadTests : IAsyncLifetime
{
    private ScriptedServer _server = null!;
    private GatewayClient _client = null!;
    private Peer _peer = null!;
    private Seen<int[]> _seen = null!;
    private JsonNode _request = null!;
    private Exchange _download = null!;

    public async ValueTask InitializeAsync()
    {
        _server = await ScriptedServer.StartAsync();
        (_client, _peer) = await _server.ConnectAsync();
        _seen = new(_client, "list");
        _request = await _peer.ReceiveAsync("SNAPSHOT");
        await _peer.SnapshotAsync(_request, """ "etag":"1","fetch":true """);
        _download = await _server.NextRequestAsync();
    }

    public ValueTask DisposeAsync()
    {
        _seen.Dispose();
        return _server.DisposeAsync();
    }

    [Theory]
    [InlineData("[1]", "1")]
    [InlineData("[1,2]", "2")]
    [InlineData("[1,2,3]", "3")]
    public async Task Patches_that_came_meanwhile_apply_from_the_downloaded_value_on(string body, string etag)
    {
        await AppendAsync(2);
        await AppendAsync(3);
        await _peer.RoundTripAsync(_client);

        _download.Answer(200, body, etag);

        await _seen.UntilAsync(snapshot => snapshot.Data is [1, 2, 3]);
        await AppendAsync(4);
        await _seen.UntilAsync(snapshot => snapshot.Data is [1, 2, 3, 4]);
        await _peer.RoundTripAsync(_client);
    }

    [Fact]
    public async Task A_whole_body_abandons_the_download()
    {
        await _peer.SnapshotAsync(_request, """ "etag":"2","body":[2] """);

        await Wait.UntilAsync(() => _download.Aborted.IsCancellationRequested);
        await _seen.UntilAsync(snapshot => snapshot.Data is [2]);
        Assert.Single(_seen.All);
    }

    [Fact]
    public async Task A_new_announcement_lets_the_download_finish()
    {
        await _peer.SnapshotAsync(_request, """ "etag":"2","fetch":true """);
        await _peer.RoundTripAsync(_client);

        _download.Answer(200, "[1]", "1");

        await _seen.UntilAsync(snapshot => snapshot.Data is [1]);
        await ExpectRejoinAsync("1");
        Assert.Equal(0, _server.WaitingRequests);
    }

    [Fact]
    public async Task A_download_that_is_ahead_of_the_socket_is_not_overwritten_by_it()
    {
        _download.Answer(200, "[5]", "5");
        var second = await ExpectRejoinAsync("5");

        await _peer.SnapshotAsync(_request, """ "etag":"2","body":[2] """);
        await _peer.SnapshotAsync(second, """ "etag":"6","base":"5","patch":[{"op":"add","path":"/-","value":6}] """);

        await _seen.UntilAsync(snapshot => snapshot.Data is [5, 6]);
        Assert.DoesNotContain(_seen.All, snapshot => snapshot.Data is [2]);
    }

    [Fact]
    public async Task Patches_past_the_bound_are_dropped_for_a_new_registration()
    {
        for (var value = 2; value < 400; value++)
        {
            await AppendAsync(value);
        }

        await _peer.RoundTripAsync(_client);
        _download.Answer(200, "[1]", "1");

        await ExpectRejoinAsync("1");
    }

    [Fact]
    public async Task A_failed_download_is_reported_as_stale_and_tried_again()
    {
        _download.Answer(502);
        Assert.Equal(502, (await _seen.UntilAsync(snapshot => snapshot.Stale)).Status);

        (await _server.NextRequestAsync()).Answer(200, "[1]", "1");

        await _seen.UntilAsync(snapshot => snapshot is { Data: [1], Stale: false, Live: true, Error: null });
    }

    [Fact]
    public async Task A_download_does_not_clear_a_later_stale_mark()
    {
        await _peer.SnapshotAsync(_request, """ "stale":true """, 503);
        await _peer.RoundTripAsync(_client);

        _download.Answer(200, "[1]", "1");

        Assert.True((await _seen.UntilAsync(snapshot => snapshot.Data is [1])).Stale);
    }

    [Fact]
    public async Task A_finished_subscription_still_gets_its_last_value()
    {
        await _peer.EndAsync(_request, 200);
        await _peer.RoundTripAsync(_client);

        _download.Answer(200, "[1]", "1");

        await _seen.UntilAsync(snapshot => snapshot is { Data: [1], Ended: true, Stale: false, Error: null });
    }

    [Fact]
    public async Task A_write_that_did_not_change_the_value_does_not_wait_for_its_download()
    {
        var write = _client.Api("other").PostAsync();
        await _peer.ReplyAsync(await _peer.ReceiveAsync("POST"));
        await write.InTime();

        // A wait that ran out would have marked it stale.
        Assert.Empty(_seen.All);
    }

    private Task AppendAsync(int value) => _peer.SnapshotAsync(
        _request, $$""" "etag":"{{value}}","base":"{{value - 1}}","patch":[{"op":"add","path":"/-","value":{{value}}}] """);

    private async Task<JsonNode> ExpectRejoinAsync(string etag)
    {
        await _peer.ReceiveAsync("cancel");
        var request = await _peer.ReceiveAsync("SNAPSHOT");
        Assert.Equal(etag, (string?)request["etag"]);
        Assert.NotEqual((int)_request["id"]!, (int)request["id"]!);
        return request;
    }
}
