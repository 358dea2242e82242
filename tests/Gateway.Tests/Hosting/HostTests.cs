using System.Net;
using System.Net.WebSockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.Hosting;
using Twinwire.Tests.Dispatch;

namespace Twinwire.Tests.Hosting;

public sealed class HostTests
{
    [Fact]
    public async Task Calls_meet_the_routing_and_authentication_that_WebApplication_adds_by_itself()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("me").Get((HttpContext context) => context.User.Identity!.Name).RequireAuthorization(),
            services: Tokens.AddTo);
        using var wires = await Wires.SignInAsync(app, Tokens.For("ann"));

        Assert.Equal("ann", (await wires.BothAsync("GET me")).Body);
    }

    [Fact]
    public async Task Calls_meet_a_startup_filter_that_was_registered_before_the_gateway()
    {
        using var host = await StartAsync(services => services.AddSingleton<IStartupFilter, Stamp>());
        using var socket = await RawSocket.ConnectAsync(UrlOf(host));

        Assert.Equal("1", (string?)(await socket.CallAsync("GET", "how"))["headers"]!["x-stamp"]);
    }

    [Fact]
    public async Task A_Startup_style_application_maps_the_gateway_in_UseEndpoints()
    {
        using var host = await StartAsync();
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var wires = new Wires(http, UrlOf(host), await RawSocket.ConnectAsync(UrlOf(host)), []);

        Assert.Equal($"HTTP/1.1 {UrlOf(host)}how ", (await wires.BothAsync("GET how")).Body);
        Assert.Contains("no_endpoint", (await wires.BothAsync("GET nothing")).Body, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("1.1", "HTTP/1.1", false)]
    [InlineData("2.0", "HTTP/2", false)]
    [InlineData("2.0", "HTTP/2", true)]
    public async Task Over_TLS_calls_have_the_scheme_protocol_and_client_certificate_of_the_handshake(
        string version, string protocol, bool useWebSockets)
    {
        using var certificate = SelfSigned();
        using var host = await StartAsync(
            listen: listen => listen.UseHttps(certificate, https =>
            {
                https.ClientCertificateMode = ClientCertificateMode.RequireCertificate;
                https.ClientCertificateValidation = (presented, _, _) => presented.Equals(certificate);
            }),
            useWebSockets: useWebSockets);
        var handler = new SocketsHttpHandler { UseProxy = false };
        handler.SslOptions.RemoteCertificateValidationCallback = (_, presented, _, _) => certificate.Equals(presented);
        handler.SslOptions.LocalCertificateSelectionCallback = (_, _, _, _, _) => certificate;
        using var http = new HttpClient(handler) { DefaultRequestVersion = new Version(version) };
        var socket = new ClientWebSocket();
        (socket.Options.HttpVersion, socket.Options.HttpVersionPolicy) = (new(version), HttpVersionPolicy.RequestVersionExact);
        await socket.ConnectAsync(new UriBuilder(UrlOf(host)) { Scheme = "wss" }.Uri, http, CancellationToken.None).InTime();
        using var wires = new Wires(http, UrlOf(host), new RawSocket(socket), []);

        Assert.Equal($"{protocol} {UrlOf(host)}how CN=tests", (await wires.BothAsync("GET how")).Body);
        Assert.Equal("6", (await wires.BothAsync("POST how", "[1,2,3]")).Body);
    }

    [Fact]
    public async Task An_application_that_calls_UseWebSockets_keeps_its_own_sockets_below_the_prefix()
    {
        await using var app = await TestApp.StartAsync(
            api =>
            {
                api.On("x").Get(() => "gateway");
                api.Map("own", async context =>
                {
                    using var own = await context.WebSockets.AcceptWebSocketAsync();
                    await own.SendAsync("""{"type":"own"}"""u8.ToArray(), WebSocketMessageType.Text, true, default);
                    await own.CloseAsync(WebSocketCloseStatus.NormalClosure, "", default);
                });
            },
            pipeline: web => web.UseWebSockets());
        using var gateway = await RawSocket.ConnectAsync(app.Url);
        using var other = await RawSocket.ConnectAsync(new Uri(app.Url, "own"));

        Assert.Equal("gateway", (await gateway.CallAsync("GET", "x")).Text());
        Assert.Equal("own", (await other.ReceiveAsync()).Type());
        Assert.Equal(1000, await other.ClosedAsync());
    }

    private static Task<IHost> StartAsync(
        Action<IServiceCollection>? first = null, Action<ListenOptions>? listen = null, bool useWebSockets = false) =>
        new HostBuilder().ConfigureWebHost(web => web
            .UseKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, listen ?? (_ => { })))
            .ConfigureServices(first ?? (_ => { }))
            .ConfigureServices(services => services.AddGateway())
            .Configure(app => (useWebSockets ? app.UseWebSockets() : app).UseRouting().UseEndpoints(endpoints => endpoints
                .MapGateway()
                .On("how")
                .Get((HttpContext context, HttpRequest request) =>
                    $"{request.Protocol} {request.Scheme}://{request.Host}{request.Path} "
                    + context.Connection.ClientCertificate?.Subject)
                .Post((int[] numbers) => numbers.Sum()))))
        .StartAsync();

    private static Uri UrlOf(IHost host) => new(
        $"{host.Services.GetRequiredService<IServer>().Features.GetRequiredFeature<IServerAddressesFeature>().Addresses.Single()}"
        + "/api/");

    private static X509Certificate2 SelfSigned()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var made = new CertificateRequest("CN=tests", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));

        // Windows cannot use a key that exists only in memory for TLS.
        return X509CertificateLoader.LoadPkcs12(made.Export(X509ContentType.Pfx), null);
    }

    private sealed class Stamp : IStartupFilter
    {
        public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) => app => next(app.Use((context, inner) =>
        {
            context.Response.Headers["X-Stamp"] = "1";
            return inner(context);
        }));
    }
}
