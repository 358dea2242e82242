using System.Text.Json;
using Microsoft.Extensions.Logging;

namespace Twinwire.ClientDotNet.Tests.Messaging;

public sealed class EventTests
{
    [Fact]
    public async Task Events_arrive_in_order_across_names_and_a_failing_listener_harms_nobody()
    {
        await using var site = await Site.StartAsync(_ => { });
        var logs = new LogRecorder();
        using var loggers = new LoggerFactory([logs]);
        var client = await site.ConnectAsync(new() { LoggerFactory = loggers });
        var heard = new Heard<int>();
        client.OnEvent<int>("even", _ => throw new InvalidOperationException("Broken."));
        client.OnEvent<Guid>("even", _ => heard.Enqueue(-1));
        client.OnEvent<int>("even", heard.Enqueue);
        client.OnEvent<int>("odd", async number =>
        {
            await Task.Yield();
            heard.Enqueue(number);
        });

        for (var number = 0; number < 200; number++)
        {
            await site.Gateway.All.SendAsync(number % 2 == 0 ? "even" : "odd", number);
        }

        Assert.Equal(Enumerable.Range(0, 200), await heard.UntilAsync(200));
        Assert.Equal(200, logs.Errors.Count());
    }

    [Fact]
    public async Task Bytes_and_an_absent_body_arrive_as_they_were_sent()
    {
        await using var site = await Site.StartAsync(_ => { });
        var heard = (await site.ConnectAsync()).Hear<byte[]?>("blob");

        await site.Gateway.All.SendAsync("blob", new byte[] { 0, 255 });
        await site.Gateway.All.SendAsync("blob");

        Assert.Equal([[0, 255], null], await heard.UntilAsync(2));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_blocked_listener_holds_up_no_call_and_its_queue_goes_with_an_undo_or_a_reset(bool resets)
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        var (gate, heard) = (Waiting.NewGate(), new Heard<int>());
        var undo = client.OnEvent<int>("n", number =>
        {
            heard.Enqueue(number);
            gate.Task.InTime().Wait();
        });
        var last = client.Hear<int>("last");
        await peer.EventAsync("n", "1");
        await peer.EventAsync("n", "2");
        await peer.RoundTripAsync(client);
        await heard.UntilAsync(1);

        if (resets)
        {
            await client.ResetAsync();
            peer = await server.WelcomeAsync();
        }
        else
        {
            undo.Dispose();
        }

        gate.SetResult();
        await peer.EventAsync("n", "3");
        await peer.EventAsync("last", "0");

        await last.UntilAsync(1);
        Assert.Equal(resets ? [1, 3] : [1], heard);
    }

    [Fact]
    public async Task Listeners_that_fall_too_far_behind_cost_the_connection_and_keep_what_was_queued()
    {
        await using var server = await ScriptedServer.StartAsync();
        var (client, peer) = await server.ConnectAsync();
        var (gate, heard, errors) = (Waiting.NewGate(), new Heard<int>(), client.HearErrors());
        client.OnEvent<string>("big", async text =>
        {
            heard.Enqueue(text.Length);
            await gate.Task;
        });
        var body = $"\"{new string('x', 9_000_000)}\"";
        await peer.EventAsync("big", "\"\"");
        await heard.UntilAsync(1);

        for (var sent = 0; sent < 4; sent++)
        {
            await peer.EventAsync("big", body);
        }

        Assert.Contains("behind", (await errors.UntilAsync(1))[0].Error.Message);
        gate.SetResult();
        Assert.Equal([0, 9_000_000, 9_000_000, 9_000_000], await heard.UntilAsync(4));
        await server.WelcomeAsync();
    }

    [Fact]
    public async Task Only_frames_of_unknown_type_are_passed_on_whatever_their_fields_hold()
    {
        await using var server = await ScriptedServer.StartAsync();
        var unknown = new Heard<JsonElement>();
        var (client, peer) = await server.ConnectAsync(new() { OnUnknownMessage = unknown.Enqueue });
        string[] frames = ["""{"type":"later","extra":[1]}""", """{"status":"busy","count":-1,"type":"later"}"""];

        await peer.SendAsync($$"""[{"type":"pong"},{"type":"item","id":9},{"type":"event","name":"x"}, {{frames[0]}}]""");
        await peer.SendAsync(frames[1]);

        Assert.Equal(frames, (await unknown.UntilAsync(2)).Select(frame => frame.GetRawText()));
        await peer.RoundTripAsync(client);
    }
}
