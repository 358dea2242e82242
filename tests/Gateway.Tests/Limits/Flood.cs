using System.Net.WebSockets;
using System.Text;
using System.Text.Json.Nodes;

namespace Twinwire.Tests.Limits;

internal static class Flood
{
    private static readonly TimeSpan Stall = TimeSpan.FromSeconds(2);

    /// <summary>Sends frames numbered from 1 without reading, until all are sent or the server stops taking them.</summary>
    public static async Task<int> FloodAsync(this RawSocket socket, int count, Func<int, string> frame)
    {
        for (var sent = 0; sent < count; sent++)
        {
            try
            {
                var bytes = new ArraySegment<byte>(Encoding.UTF8.GetBytes(frame(sent + 1)));
                await socket.Socket.SendAsync(bytes, WebSocketMessageType.Text, true, CancellationToken.None).WaitAsync(Stall);
            }
            catch (Exception exception) when (exception is TimeoutException or WebSocketException)
            {
                return sent;
            }
        }

        return count;
    }

    /// <summary>Sends frames numbered from 1 while it reads, and returns the first so many messages.</summary>
    public static async Task<List<JsonObject>> ExchangeAsync(
        this RawSocket socket, int count, Func<int, string> frame, int? answers = null)
    {
        var sending = Task.Run(async () =>
        {
            for (var i = 1; i <= count; i++)
            {
                await socket.SendAsync(frame(i));
            }
        });
        var received = new List<JsonObject>();
        while (received.Count < (answers ?? count))
        {
            received.Add(await socket.ReceiveAsync());
        }

        await sending;
        return received;
    }

    public static string Call(int id, string method, string path, string more = "") =>
        $$"""{"id":{{id}},"method":"{{method}}","path":"{{path}}"{{more}}}""";

    public static string Field(string name, int length) => $",\"{name}\":\"{new string('a', length)}\"";

    public static (int Status, string? Limit) Refusal(this JsonObject message) => (message.Status(), message.Problem("limit"));
}
