using System.Collections.Concurrent;

namespace Twinwire.ClientDotNet.Tests;

/// <summary>Keeps what a listener is given, in order.</summary>
internal sealed class Heard<T> : ConcurrentQueue<T>
{
    public async Task<List<T>> UntilAsync(int count)
    {
        await Wait.UntilAsync(() => Count >= count);
        return [.. this];
    }
}

internal static class Hearing
{
    public static Heard<T> Hear<T>(this GatewayClient client, string name)
    {
        var heard = new Heard<T>();
        client.OnEvent<T>(name, heard.Enqueue);
        return heard;
    }

    /// <summary>The state and error of each change that had an error.</summary>
    public static Heard<(ConnectionState State, GatewayException Error)> HearErrors(this GatewayClient client)
    {
        var heard = new Heard<(ConnectionState, GatewayException)>();
        client.OnState((state, error) =>
        {
            if (error is not null)
            {
                heard.Enqueue((state, error));
            }
        });
        return heard;
    }
}
