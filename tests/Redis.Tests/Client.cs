using System.Text.Json.Nodes;

namespace Twinwire.Redis.Tests;

/// <summary>A socket that has been welcomed.</summary>
internal sealed record Client(RawSocket Socket, string Id)
{
    /// <summary>The <c>Idempotency-Resend</c> of a write that was first sent on this socket.</summary>
    public string Mark => $"{Id};0";

    /// <summary>Skips messages up to the snapshot with this JSON.</summary>
    public Task ReachAsync(object json) =>
        Socket.ReceiveAsync(message => message.Type() == "snapshot" && message.Body() == $"{json}");

    public Task<JsonObject> NextCallAsync() => Socket.ReceiveAsync(message => message["method"] is not null);

    public Task<JsonObject> WriteAsync(string path, string key) =>
        Socket.CallAsync("POST", path, headers: new() { ["idempotency-key"] = key });

    public Task StartWriteAsync(string path, string key) => Socket.SendAsync(
        new { id = 9, method = "POST", path, headers = new Dictionary<string, string> { ["idempotency-key"] = key } });

    /// <summary>The names of the events ahead of one called "end", joined by spaces.</summary>
    public async Task<string> EventsAsync()
    {
        var names = new List<string>();
        while ((string)(await Socket.ReceiveAsync("event"))["name"]! is var name and not "end")
        {
            names.Add(name);
        }

        return string.Join(' ', names);
    }
}
