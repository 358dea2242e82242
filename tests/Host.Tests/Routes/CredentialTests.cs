using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace Twinwire.Host.Tests;

public sealed class CredentialTests
{
    private const string Key = "a key of thirty-two letters, or more";
    private const string Jwt = $$""" "jwt": {"key": "{{Key}}", "issuer": "us", "audience": "api"} """;

    private static readonly RequestDelegate WhoAmI =
        Service.Json(context => $"{context.Request.Headers.Authorization}{context.Request.Headers["X-Api-Key"]}");

    private readonly Clock _clock = new();

    [Fact]
    public async Task Each_refresh_carries_its_watchers_credentials_and_the_upstream_can_end_it()
    {
        await using var rig = await Rig.StartAsync(WhoAmI);
        var (ann, bob) = (await rig.ConnectAsync(), await rig.ConnectAsync(("X-Api-Key", "bob")));
        await ann.HelloAsync("ann");
        Assert.Equal("Bearer ann", (await ann.SubscribeAsync(1, "me")).Text());
        Assert.Equal("bob", (await bob.SubscribeAsync(1, "me")).Text());
        Assert.Equal("eve", (await bob.CallAsync("GET", "me", headers: new() { ["x-api-key"] = "eve" })).Text());

        rig.Service.Answer = context => context.Request.Headers.Authorization == "Bearer ann"
            ? Service.Text("{}", status: 403)(context)
            : context.Response.WriteAsJsonAsync($"still {context.Request.Headers["X-Api-Key"]}");
        await rig.SendAsync("PUT me");

        var end = await ann.ReceiveAsync(1);
        Assert.Equal(("end", 403, "still bob"), (end.Type(), end.Status(), (await bob.ReceiveAsync(1)).Text()));
    }

    [Fact]
    public async Task A_bearer_token_can_reach_the_upstream_in_a_header_of_its_choice()
    {
        await using var rig = await Rig.StartAsync(WhoAmI, "\"tokenHeader\": \"X-Api-Key\"");
        await using var client = new GatewayClient(rig.Url, new() { Token = _ => new("ann") });

        Assert.Equal("ann", await client.Api("me").GetAsync<string>());
    }

    [Theory]
    [InlineData("Authorization")]
    [InlineData("Cookie")]
    [InlineData("X-Api-Key")]
    [InlineData("X-Pass", "\"tokenHeader\": \"X-Pass\"")]
    [InlineData("X-Tenant", "\"socketHeaders\": [\"X-Tenant\"]")]
    public async Task An_idempotency_key_belongs_to_the_credentials_that_came_with_it(string header, string config = "")
    {
        var runs = 0;
        await using var rig = await Rig.StartAsync(Service.Json(_ => ++runs), config);

        var first = await rig.SendAsync("POST orders", "1", "Idempotency-Key: k", $"{header}: ann");
        var other = await rig.SendAsync("POST orders", "1", "Idempotency-Key: k", $"{header}: bob");
        var repeat =
            await (await rig.ConnectAsync((header, "ann"))).CallAsync("POST", "orders", 1, new() { ["idempotency-key"] = "k" });

        Assert.Equal(("1", "2", "1"), (first.Body, other.Body, repeat.Body()));
    }

    [Fact]
    public async Task With_JWT_validation_only_a_good_token_reaches_the_upstream()
    {
        await using var rig = await Rig.StartAsync(
            Service.Json(_ => 1), $$"""{{Jwt}}, "routes": [{"path": "login", "anonymous": true}] """, _clock);
        var stranger = new SigningCredentials(new SymmetricSecurityKey(new byte[32]), "HS256");

        Assert.Equal(401, (await rig.BothAsync("GET todos")).Status);
        string[] refused = ["junk", Token(seconds: -1), Token(audience: "other"), Token(issuer: "them"), Token(stranger)];
        foreach (var bad in refused)
        {
            Assert.Equal(401, (await rig.SendAsync("GET todos", null, $"Authorization: Bearer {bad}")).Status);
            Assert.Equal(401, (await rig.SendAsync("GET login", null, $"Authorization: Bearer {bad}")).Status);
        }

        Assert.Equal(401, (await (await rig.ConnectAsync()).HelloAsync("junk")).Status());
        Assert.Empty(rig.Service.Requests);
        Assert.Equal((200, "1"), await rig.BothAsync("POST login"));
        Assert.Equal(200, (await rig.SendAsync("POST login", null, "Authorization: Basic YTpi")).Status);
        Assert.Equal(401, (await rig.SendAsync("GET todos", null, "Authorization: Basic YTpi")).Status);
        Assert.Equal(200, (await rig.SendAsync("GET _gateway/health")).Status);

        var (socket, token) = (await rig.ConnectAsync(), Token(seconds: 10));
        await socket.HelloAsync(token);
        Assert.Equal("1", (await socket.SubscribeAsync(1, "todos")).Body());
        Assert.Equal($"Bearer {token}", rig.Service.Requests.Last().Headers.Authorization);
        _clock.Advance(TimeSpan.FromSeconds(10));
        Assert.Equal(401, (await socket.ReceiveAsync(1)).Status());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Keys_can_come_from_an_authority_or_a_file(bool fromAuthority)
    {
        using var rsa = RSA.Create(2048);
        using var folder = new Folder();
        var published = JsonWebKeyConverter.ConvertFromRSASecurityKey(new(rsa.ExportParameters(includePrivateParameters: false)));
        await using var authority = await Service.StartAsync(Service.Json(context => context.Request.Path == "/keys"
            ? new { keys = new[] { new { kty = "RSA", n = published.N, e = published.E } } }
            : new { issuer = "us", jwks_uri = $"http://{context.Request.Host}/keys" }));
        var source = fromAuthority
            ? $"\"authority\": \"{authority.Url}\""
            : $"\"publicKey\": {JsonSerializer.Serialize(folder.Write("key.pem", rsa.ExportSubjectPublicKeyInfoPem()))}";
        await using var rig =
            await Rig.StartAsync(Service.Json(_ => 1), $$""" "jwt": { {{source}}, "audience": "api" } """, _clock);

        var signed = Token(new SigningCredentials(new RsaSecurityKey(rsa), "RS256"));

        Assert.Equal(200, (await rig.SendAsync("GET todos", null, $"Authorization: Bearer {signed}")).Status);
        Assert.Equal(401, (await rig.SendAsync("GET todos", null, $"Authorization: Bearer {Token()}")).Status);
    }

    [Fact]
    public async Task Events_reach_the_user_that_a_token_names()
    {
        await using var rig = await Rig.StartAsync(Service.Json(_ => 1), $"{Jwt}, \"secret\": \"{Key}\"", _clock);
        var (ann, anonymous) = (await rig.ConnectAsync(), await rig.ConnectAsync());
        await Task.WhenAll(ann.HelloAsync(Token()), anonymous.HelloAsync());

        await rig.SendAsync("POST _gateway/events", """{"user":"ann","name":"paid","body":7}""", $"Authorization: Bearer {Key}");

        Assert.Equal("7", (await ann.ReceiveAsync("event")).Body());
        Assert.Empty(await anonymous.DrainAsync());
    }

    [Fact]
    public async Task Even_the_debug_log_holds_no_credentials()
    {
        await using var rig = await Rig.StartAsync(WhoAmI, variables: new() { ["Logging__LogLevel__Default"] = "Debug" });

        await rig.SendAsync("GET me?key=hunter2", null, "Authorization: Bearer hunter2");
        await (await rig.ConnectAsync(("Cookie", "a=hunter2"))).SubscribeAsync(1, "me?key=hunter2");

        Assert.Contains(rig.Logs.Lines, line => line.Level == Microsoft.Extensions.Logging.LogLevel.Debug);
        Assert.DoesNotContain(rig.Logs.Lines, line => line.Text.Contains("hunter2", StringComparison.Ordinal));
    }

    private string Token(SigningCredentials? signer = null, int seconds = 600, string audience = "api", string issuer = "us") =>
        new JsonWebTokenHandler { SetDefaultTimesOnTokenCreation = false }.CreateToken(new SecurityTokenDescriptor
        {
            Issuer = issuer,
            Audience = audience,
            Claims = new Dictionary<string, object> { ["sub"] = "ann" },
            Expires = _clock.GetUtcNow().AddSeconds(seconds).UtcDateTime,
            SigningCredentials = signer ?? new(new SymmetricSecurityKey(Encoding.UTF8.GetBytes(Key)), "HS256"),
        });
}
