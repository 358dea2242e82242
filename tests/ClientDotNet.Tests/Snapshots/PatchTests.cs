namespace Twinwire.ClientDotNet.Tests.Snapshots;

public sealed class PatchTests
{
    [Fact]
    public async Task Patches_in_a_batch_apply_in_order()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        using var seen = new Seen<int[]>(client, "list");
        var id = (await peer.ReceiveAsync("SNAPSHOT"))["id"];

        await peer.SendAsync($$"""
            [{"type":"snapshot","id":{{id}},"status":200,"etag":"A","body":[1]},
             {"type":"snapshot","id":{{id}},"status":200,"etag":"B","base":"A","patch":[{"op":"add","path":"/-","value":2}]},
             {"type":"snapshot","id":{{id}},"status":200,"etag":"C","base":"B","patch":[{"op":"add","path":"/0","value":0}]}]
            """);

        await seen.UntilAsync(snapshot => snapshot.Data is [0, 1, 2]);
        await peer.RoundTripAsync(client);
    }

    [Theory]
    [InlineData("other", "/0", "A")]
    [InlineData("A", "/missing/0", null)]
    public async Task A_patch_that_does_not_fit_leads_to_a_new_registration(string basis, string path, string? offered)
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        using var seen = new Seen<int[]>(client, "list");
        var first = await peer.ReceiveAsync("SNAPSHOT");
        await peer.SnapshotAsync(first, """ "etag":"A","body":[1] """);

        await peer.SnapshotAsync(
            first, $$""" "etag":"B","base":"{{basis}}","patch":[{"op":"add","path":"{{path}}","value":9}] """);

        Assert.Equal((int)first["id"]!, (int)(await peer.ReceiveAsync("cancel"))["id"]!);
        var second = await peer.ReceiveAsync("SNAPSHOT");
        Assert.Equal(offered, (string?)second["etag"]);
        await peer.SnapshotAsync(second, """ "etag":"D","body":[4] """);
        await peer.SnapshotAsync(first, """ "etag":"C","body":[3] """);
        await peer.RoundTripAsync(client);

        using var late = new Seen<int[]>(client, "list");
        Assert.Equal(4, Assert.Single((await late.UntilAsync(_ => true)).Data!));
        Assert.DoesNotContain(seen.All, snapshot => snapshot.Data!.Contains(9));
    }

    [Fact]
    public async Task A_stale_value_is_kept_and_a_304_makes_it_current_again()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        using var seen = new Seen<int>(client, "count");
        var request = await peer.ReceiveAsync("SNAPSHOT");
        await peer.SnapshotAsync(request, """ "etag":"A","body":1 """);

        await peer.SnapshotAsync(request, """ "stale":true,"body":{"code":"down"} """, 503);
        var stale = await seen.UntilAsync(snapshot => snapshot.Stale);
        Assert.Equal((1, 200, "down"), (stale.Data, stale.Status, Assert.IsType<GatewayStatusException>(stale.Error).Code));

        await peer.SnapshotAsync(request, """ "etag":"A" """, 304);
        Assert.Null((await seen.ReachAsync(1)).Error);
    }

    [Fact]
    public async Task A_new_connection_offers_the_held_etag()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        using var seen = new Seen<int>(client, "count");
        await peer.SnapshotAsync(await peer.ReceiveAsync("SNAPSHOT"), """ "etag":"A","body":1 """);
        await seen.ReachAsync(1);

        peer.Cut();
        Assert.IsType<GatewayConnectionLostException>((await seen.UntilAsync(snapshot => snapshot.Stale)).Error);
        peer = await server.WelcomeAsync();
        var request = await peer.ReceiveAsync("SNAPSHOT");
        await peer.SnapshotAsync(request, """ "etag":"A" """, 304);

        Assert.Equal("A", (string?)request["etag"]);
        await seen.ReachAsync(1);
    }
}
