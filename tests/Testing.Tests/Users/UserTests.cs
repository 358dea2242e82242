using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.TestHost;
using Microsoft.Extensions.DependencyInjection;

namespace Twinwire.Testing.Tests.Users;

public sealed class UserTests
{
    [Theory]
    [InlineData("Bearer")]
    [InlineData("Cookies")]
    [InlineData("NoDefault")]
    [InlineData("OnlyPolicies")]
    [InlineData("None")]
    public async Task Users_share_a_server_and_hold_on_both_wires_in_snapshots_and_in_audiences(string schemes)
    {
        await using var app = Apps.With(schemes).WithTestUsers();
        await using var alice = app.CreateGatewayClient(user: "alice");
        await using var bob = app.CreateGatewayClient(user: "bob");
        await using var anonymous = app.CreateGatewayClient();

        foreach (var (client, name) in new[] { (alice, "alice"), (bob, "bob"), (anonymous, "nobody") })
        {
            client.OnCall<object?, string>("who", _ => name);
            Assert.Equal(name, await client.ReadAsync("me"));
            Assert.Equal(name, (await client.WatchAsync<string>("me").FirstAsync().AsTask().InTime()).Data);
        }

        Assert.Equal("alice", Assert.Single(await app.Gateway().User("alice").CallAsync<string>("who")).Value);
        Assert.Equal((3, 1), (app.Gateway().Totals.Connections, app.Gateway().Totals.AnonymousConnections));
    }

    [Theory]
    [InlineData("Bearer")]
    [InlineData("Cookies")]
    [InlineData("NoDefault")]
    [InlineData("OnlyPolicies")]
    public async Task Policies_judge_the_user_whichever_scheme_they_name(string schemes)
    {
        await using var app = Apps.With(schemes).WithTestUsers();
        await using var alice = app.CreateGatewayClient("alice", roles: ["admin"]);
        await using var bob = app.CreateGatewayClient("bob");
        await using var anonymous = app.CreateGatewayClient();

        await Assert.AllAsync(
            ["private", "bearer", "cookie", "admin"], async name => Assert.Equal("alice", await alice.ReadAsync(name)));
        Assert.Equal("403", await bob.ReadAsync("admin"));
        Assert.Equal("401", await anonymous.ReadAsync("bearer"));
        Assert.Equal("bob", (await bob.WatchAsync<string>("private").FirstAsync().AsTask().InTime()).Data);
    }

    [Fact]
    public async Task A_principal_keeps_its_claims_and_meets_the_applications_transformation_and_fallback_policy()
    {
        await using var app = Configure(services => services
            .AddSingleton<IClaimsTransformation, AddsPlan>()
            .Configure<GatewayOptions>(options => options.UserId = user => user.FindFirst("oid")!.Value)
            .AddAuthorizationBuilder().SetFallbackPolicy(new AuthorizationPolicyBuilder().RequireClaim("plan").Build()));
        await using var client = app.CreateGatewayClient(new ClaimsPrincipal(new ClaimsIdentity([new("oid", "7")], "Test")));

        Assert.Equal("""["7"]""", await client.ReadAsync("claims/oid"));
        Assert.Equal("""["gold"]""", await client.ReadAsync("claims/plan"));
        Assert.Single(await app.Gateway().User("7").ListAsync());
        Assert.Contains("UserId", Assert.Throws<ArgumentException>(() => app.CreateGatewayClient("alice")).Message);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Real_tokens_are_checked_by_the_real_scheme(bool withTestUsers)
    {
        await using var app = withTestUsers ? Apps.With("Bearer").WithTestUsers() : Apps.With("Bearer");
        await using var real = app.CreateGatewayClient(configure: options => options.Token = _ => new(Tokens.For("carol")));
        await using var forged = app.CreateGatewayClient(configure: options => options.Token = _ => new("test-user-0"));
        await using var anonymous = app.CreateGatewayClient();

        Assert.Equal(("carol", "401"), (await real.ReadAsync("private"), await anonymous.ReadAsync("private")));
        Assert.Equal(401, (await Assert.ThrowsAsync<GatewayStatusException>(() => forged.WaitUntilConnectedAsync())).Status);
    }

    [Theory]
    [InlineData("http://localhost")]
    [InlineData("https://localhost")]
    public async Task A_real_cookie_reaches_the_socket_of_its_own_client_after_a_reset(string address)
    {
        await using var app = Apps.With("Cookies").WithTestUsers();
        app.ClientOptions.BaseAddress = new Uri(address);
        await using var dave = app.CreateGatewayClient();

        await dave.SendAsync("sign-in/dave", null, new() { Use = Wire.Http });
        await dave.ResetAsync();

        await using var other = app.CreateGatewayClient();
        Assert.Equal(("dave", "nobody"), (await dave.ReadAsync("private"), await other.ReadAsync("me")));
    }

    [Fact]
    public async Task Mistakes_name_their_cure()
    {
        await using var plain = new WebApplicationFactory<Program>();
        await using var app = plain.WithTestUsers().WithTestUsers();

        Assert.Contains("WithTestUsers", Assert.Throws<InvalidOperationException>(() => plain.CreateGatewayClient("a")).Message);
        AssertRefused("Give an id", () => app.CreateGatewayClient(roles: ["admin"]));
        AssertRefused("Give its identity a type", () => app.CreateGatewayClient(new ClaimsPrincipal(new ClaimsIdentity())));
        AssertRefused("not both", () => app.CreateGatewayClient("a", configure: options => options.Token = _ => new("t")));

        static void AssertRefused(string cure, Func<object> act) =>
            Assert.Contains(cure, Assert.Throws<ArgumentException>(act).Message);
    }

    private static WebApplicationFactory<Program> Configure(Action<IServiceCollection> services) =>
        new WebApplicationFactory<Program>().WithTestUsers().WithWebHostBuilder(host => host.ConfigureTestServices(services));

    private sealed class AddsPlan : IClaimsTransformation
    {
        public Task<ClaimsPrincipal> TransformAsync(ClaimsPrincipal principal)
        {
            principal.Identities.First().AddClaim(new("plan", "gold"));
            return Task.FromResult(principal);
        }
    }
}
