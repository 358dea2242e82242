using System.Net.Http.Json;
using System.Security.Cryptography;
using System.Text.RegularExpressions;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace Twinwire.Docs.Tests;

/// <summary>Runs the programs that a newcomer copies whole.</summary>
public sealed class GuideTests
{
    [Fact]
    public async Task An_existing_controller_goes_live_and_follows_a_plain_HTTP_write()
    {
        using var server = new ExampleProgram([Find("endpoints.md", "AddControllers"), Find("endpoints.md", "OrdersController")]);
        var prefix = $"{await server.ReadAddressAsync()}/api";
        await using var client = new GatewayClient(prefix);
        using var http = new HttpClient();
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        await using var orders = client.WatchAsync<object>("orders", cancellationToken: patience.Token)
            .Where(snapshot => snapshot.Live).Select(snapshot => $"{snapshot.Data}").GetAsyncEnumerator();

        await orders.MoveNextAsync();
        Assert.Equal("[]", orders.Current);

        using var reply = await http.PostAsJsonAsync($"{prefix}/orders", new { item = "Tea" });
        await orders.MoveNextAsync();
        Assert.Equal("""[{"item":"Tea"}]""", orders.Current);
    }

    [Fact]
    public Task A_client_signs_in_and_out_with_a_token()
    {
        // The settings are those that "dotnet user-jwts" writes.
        const string bearer = "Authentication__Schemes__Bearer__";
        var key = RandomNumberGenerator.GetBytes(32);
        var token = new JsonWebTokenHandler().CreateToken(new SecurityTokenDescriptor
        {
            Issuer = "tests",
            Audience = "manual",
            Claims = new Dictionary<string, object> { ["sub"] = "ann", ["unique_name"] = "ann" },
            SigningCredentials = new(new SymmetricSecurityKey(key), SecurityAlgorithms.HmacSha256),
        });

        return AssertClientPrintsItsCommentsAsync("AddJwtBearer", "GetEnvironmentVariable", new()
        {
            [$"{bearer}ValidIssuer"] = "tests",
            [$"{bearer}ValidAudiences__0"] = "manual",
            [$"{bearer}SigningKeys__0__Issuer"] = "tests",
            [$"{bearer}SigningKeys__0__Value"] = Convert.ToBase64String(key),
            ["TOKEN"] = token,
        });
    }

    [Fact]
    public Task A_client_signs_in_and_out_with_a_cookie() => AssertClientPrintsItsCommentsAsync("AddCookie", "Wire.Http");

    private static async Task AssertClientPrintsItsCommentsAsync(
        string inServer, string inClient, Dictionary<string, string?>? environment = null)
    {
        using var server = new ExampleProgram([Find("authentication.md", inServer)], environment);
        var example = Find("authentication.md", inClient);
        var code = example.Code.Replace("http://127.0.0.1:5000", await server.ReadAddressAsync());
        using var client = new ExampleProgram([example with { Code = code }], environment);

        var promised = Regex.Matches(code, @"Console\.WriteLine.*; +// (.*)").Select(line => line.Groups[1].Value);
        Assert.Equal(promised, await client.ReadLinesAsync());
    }

    private static Example Find(string page, string text) =>
        Manual.ExamplesOf(page).Single(example => example.Code.Contains(text, StringComparison.Ordinal));
}
