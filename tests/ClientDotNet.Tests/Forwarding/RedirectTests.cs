using System.Net;
using System.Net.Http.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Twinwire.ClientDotNet.Tests.Forwarding;

public sealed class RedirectTests(EchoSite site) : IClassFixture<EchoSite>
{
    [Theory]
    [InlineData(true, HttpStatusCode.BadRequest)]
    [InlineData(false, HttpStatusCode.OK)]
    public async Task A_write_that_redirects_to_an_endpoint_that_needs_the_socket_runs_once(bool hasInner, HttpStatusCode status)
    {
        var runs = 0;
        await using var shop = await Site.StartAsync(api =>
        {
            api.MapGet("connection", (GatewayConnection me) => me.Id);
            api.MapPost("orders", () =>
            {
                Interlocked.Increment(ref runs);
                return Results.Redirect("/api/connection");
            });
        });
        using var http = site.Through(await shop.ConnectAsync(), hasInner ? new SocketsHttpHandler() : null);

        // Long enough to prefer HTTP, and short enough for the socket to take if it is required.
        using var response = await http.PostAsJsonAsync(new Uri(shop.Relay.Url, "orders"), new string('x', 70_000)).InTime();

        Assert.Equal((1, status), (runs, response.StatusCode));
    }

    [Theory]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(false, false)]
    public async Task A_redirect_to_another_port_leaves_the_token_behind(bool hasInner, bool bySocket)
    {
        using var http = site.Through(site.Ann, hasInner ? new SocketsHttpHandler() : null);
        using var form = bySocket ? null : new FormUrlEncodedContent([]);

        using var response = await http.PostAsync($"redirect/307?to=http://127.0.0.1:{site.Site.App.Port}/api/echo", form);

        var echo = await response.Content.ReadFromJsonAsync<Echo>();
        Assert.Equal($"127.0.0.1:{site.Site.App.Port}", echo!.Headers["host"]);
        Assert.DoesNotContain("authorization", echo.Headers.Keys);
    }
}
