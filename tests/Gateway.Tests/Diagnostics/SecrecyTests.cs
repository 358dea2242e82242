using Microsoft.Extensions.Logging;

namespace Twinwire.Tests.Diagnostics;

[Collection<Listening>]
public sealed class SecrecyTests
{
    private const string Secret = "s3cret";

    [Fact]
    public async Task No_token_cookie_query_or_body_appears_in_logs_spans_or_metrics()
    {
        using var telemetry = new Telemetry("Twinwire");
        await using var app = await TestApp.StartAsync(
            api =>
            {
                api.On("notes").Get(() => new Note(Secret)).Post((Note note) => note).Snapshot();
                api.On("throws").Post(int (Note note) => throw new FormatException());
                api.On("tell").Post((Note note, GatewayConnection me) => me.SendAsync("told", note));
            },
            options => options.MaxMessageBytes = 2000,
            services => Tokens.AddTo(services.AddLogging(logging => logging
                .SetMinimumLevel(LogLevel.Trace).AddFilter("Twinwire", LogLevel.Trace))));
        string[] tokens = [Tokens.For("ann"), Tokens.For("ann"), Tokens.For("bob")];
        var note = new Note(Secret);
        using var socket = await RawSocket.ConnectAsync(app.Url, ("Cookie", $"session={Secret}"));

        await socket.SendAsync(new { type = "hello", token = tokens[0], @params = new { key = Secret } });
        await socket.SubscribeAsync(1, $"notes?key={Secret}");
        await socket.CallAsync("POST", $"notes?key={Secret}", note, new() { ["Idempotency-Key"] = Secret });
        await socket.CallAsync("POST", "tell", note);
        Assert.Equal(500, (await socket.CallAsync("POST", "throws", note)).Status());
        Assert.Equal(400, (await socket.CallAsync("POST", "notes", new { text = new[] { Secret } })).Status());
        Assert.Equal(413, (await socket.CallAsync("POST", "notes", new Note(Secret.PadRight(3000)))).Status());
        Assert.Equal(400, (await socket.CallAsync("GET", "notes", headers: new() { ["Authorization"] = Secret })).Status());
        await socket.SendAsync(new { method = "POST", path = $"missing?key={Secret}", body = note });
        await socket.SendAsync($"{{\"token\":{Secret}");
        foreach (var token in new[] { Secret, tokens[1], tokens[2] })
        {
            await socket.SendAsync(new { type = "auth", token });
        }

        Assert.Equal(4409, await socket.ClosedAsync());
        await Wait.UntilAsync(() => app.ConnectionCount == 0);

        var everything = string.Join('\n', [
            .. app.Logs.Lines.Select(line => $"{line.Text} {line.Exception}"),
            .. telemetry.Spans.Select(span =>
                $"{span.DisplayName} {span.StatusDescription} {string.Join(' ', span.TagObjects)} "
                + string.Join(' ', span.Events.SelectMany(each => each.Tags))),
            .. telemetry.Collect().Select(series => series.Tags)]);
        Assert.All(
            ["refused with 413", "a call without an id", "threw an unhandled", "IDENTIFY", "REFRESH", "message_too_large"],
            proof => Assert.Contains(proof, everything));
        Assert.All([Secret, .. tokens.Select(token => token.Split('.')[2])], secret => Assert.DoesNotContain(secret, everything));
    }

    private sealed record Note(string Text);
}
