using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Twinwire.Support;

/// <summary>A TCP proxy on loopback that can delay, throttle, stall or cut the links through it.</summary>
public sealed class Relay : IDisposable
{
    // Small, so that a slow relay pushes back on the server as a slow link would.
    private const int BufferBytes = 16 * 1024;

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentDictionary<Link, bool> _links = new();
    private int _accepted;
    private long _bytesToClient;
    private long _bytesLost;

    public Relay(int targetPort)
    {
        TargetPort = targetPort;
        _listener.Start();
        Port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        _ = AcceptAsync();
    }

    public int Port { get; }

    /// <summary>The default prefix through this relay.</summary>
    public Uri Url => new($"http://127.0.0.1:{Port}/api/");

    /// <summary>Where new links lead. At 0 they are closed at once, as if the server were down.</summary>
    public int TargetPort { get; set; }

    /// <summary>Added to each chunk, in both directions.</summary>
    public TimeSpan Delay { get; set; }

    /// <summary>Each link's speed towards the client, or 0 for no limit.</summary>
    public int BytesPerSecond { get; set; }

    /// <summary>While true, nothing passes on any link, new ones included.</summary>
    public bool Stalled { get; set; }

    /// <summary>While true, what clients send is lost.</summary>
    public bool LosesUploads { get; set; }

    public int Accepted => Volatile.Read(ref _accepted);

    public long BytesToClient => Volatile.Read(ref _bytesToClient);

    public long BytesLost => Volatile.Read(ref _bytesLost);

    /// <summary>Closes the open links.</summary>
    public void Cut() => _links.Keys.ToList().ForEach(link => link.Dispose());

    /// <summary>From now on the open links lose everything, closes included, and stay open. New ones work.</summary>
    public void Swallow() => _links.Keys.ToList().ForEach(link => link.Swallows = true);

    public void Dispose()
    {
        _listener.Dispose();
        Cut();
    }

    private async Task AcceptAsync()
    {
        try
        {
            while (true)
            {
                _ = ServeAsync(new Link(await _listener.AcceptSocketAsync()));
            }
        }
        catch (Exception exception) when (exception is SocketException or ObjectDisposedException or InvalidOperationException)
        {
            // Disposed.
        }
    }

    private async Task ServeAsync(Link link)
    {
        _links[link] = true;
        var target = TargetPort;
        Interlocked.Increment(ref _accepted);
        if (target != 0 && await SucceedsAsync(() => link.Server.ConnectAsync(IPAddress.Loopback, target)))
        {
            await Task.WhenAny(
                SucceedsAsync(() => PumpAsync(link, link.Client, link.Server)),
                SucceedsAsync(() => PumpAsync(link, link.Server, link.Client)));
        }

        if (!link.Swallows)
        {
            _links.TryRemove(link, out _);
            link.Dispose();
        }
    }

    private async Task PumpAsync(Link link, Socket from, Socket to)
    {
        const int ChunksPerSecond = 20;
        var buffer = new byte[BufferBytes];
        while (true)
        {
            var speed = to == link.Client ? BytesPerSecond : 0;
            var count = await from.ReceiveAsync(
                buffer.AsMemory(0, speed == 0 ? BufferBytes : Math.Clamp(speed / ChunksPerSecond, 1, BufferBytes)));
            await Task.Delay(Delay + (speed == 0 ? TimeSpan.Zero : TimeSpan.FromSeconds((double)count / speed)));
            while (Stalled && !link.IsClosed)
            {
                await Task.Delay(5);
            }

            if (count == 0)
            {
                return;
            }

            if (!link.Swallows && !(LosesUploads && to == link.Server))
            {
                Interlocked.Add(ref _bytesToClient, to == link.Client ? count : 0);
                await to.SendAsync(buffer.AsMemory(0, count));
            }
            else
            {
                Interlocked.Add(ref _bytesLost, count);
            }
        }
    }

    private static async Task<bool> SucceedsAsync(Func<Task> work)
    {
        try
        {
            await work();
            return true;
        }
        catch (Exception exception) when (exception is SocketException or ObjectDisposedException)
        {
            return false;
        }
    }

    private sealed class Link : IDisposable
    {
        public Link(Socket client)
        {
            Client = client;
            Client.NoDelay = true;
        }

        public Socket Client { get; }

        public Socket Server { get; } = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp)
        {
            NoDelay = true,
            ReceiveBufferSize = 4 * BufferBytes,
        };

        public bool Swallows { get; set; }

        public bool IsClosed { get; private set; }

        public void Dispose()
        {
            IsClosed = true;
            Client.Dispose();
            Server.Dispose();
        }
    }
}
