using System.Net;
using System.Net.WebSockets;
using Microsoft.Extensions.Logging;
using Twinwire.DeployedApp;

namespace Twinwire.Deployment.Tests;

public sealed class TlsTests
{
    [Fact]
    public async Task Both_wires_work_over_TLS_with_the_certificates_that_the_handler_trusts()
    {
        await using var farm = new Farm();
        var node = await farm.StartNodeAsync("--Tls=true");
        using var handler = TrustingHandler();
        var client = await farm.ConnectAsync(node, new() { HttpMessageHandler = handler });

        Assert.Equal(new Where("HTTP/1.1", "https", ""), (await client.WhereAsync(Wire.WebSocket)).Data);
        await client.AssertBothWiresWorkAsync(node);
    }

    [Fact]
    public async Task A_certificate_that_nobody_vouches_for_is_refused_on_both_wires()
    {
        await using var farm = new Farm();
        var node = await farm.StartNodeAsync("--Tls=true");
        var log = new LogRecorder();
        using var loggers = new LoggerFactory([log]);
        await using var client = new GatewayClient(new Uri(node, "api"), new() { LoggerFactory = loggers });

        await Wait.UntilAsync(
            () => log.Lines.Any(line => line.Exception?.Message.Contains("certificate", StringComparison.Ordinal) == true));
        Assert.Equal(ConnectionState.Connecting, client.State);
        var refusal = await Assert.ThrowsAsync<GatewayConnectionLostException>(() => client.WhereAsync(Wire.Http));
        Assert.Contains("certificate", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Sockets_share_one_HTTP_2_connection_which_outlives_any_of_them()
    {
        await using var farm = new Farm();
        var node = await farm.StartNodeAsync("--Tls=true");
        using var relay = new Relay(node.Port);
        using var handler = TrustingHandler();
        using var http = new HttpMessageInvoker(TrustingHandler());
        var options = new GatewayClientOptions
        {
            HttpMessageHandler = handler,
            ConnectSocket = async (url, cancellationToken) =>
            {
                var socket = new ClientWebSocket { Options = { HttpVersion = HttpVersion.Version20 } };
                await socket.ConnectAsync(url, http, cancellationToken);
                return socket;
            },
        };
        var site = new UriBuilder(node) { Port = relay.Port }.Uri;
        var (leaving, staying) = (await farm.ConnectAsync(site, options), await farm.ConnectAsync(site, options));
        await leaving.DisposeAsync();

        Assert.Equal(new Where("HTTP/2", "https", ""), (await staying.WhereAsync(Wire.WebSocket)).Data);
        Assert.Equal(1, relay.Accepted);
        await staying.AssertBothWiresWorkAsync(site);

        // This is more than a stream's flow-control window in each direction.
        var large = Value.Large(1, 1_000_000);
        Assert.Equal(large, (await staying.FetchAsync<Value>("echo", large, new() { Use = Wire.WebSocket })).Data);
    }

    private static SocketsHttpHandler TrustingHandler() => new()
    {
        SslOptions = { RemoteCertificateValidationCallback = (_, certificate, _, _) => Loopback.Certificate.Equals(certificate) },
    };
}
