using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Twinwire.ClientDotNet.Tests.Calls;

public sealed partial class BodyTests
{
    [Fact]
    public async Task Each_method_reaches_its_handler_and_gives_the_body()
    {
        await using var site = await Site.StartAsync(api => api.On("echo").Any(async (HttpRequest request) =>
            $"{request.Method} {request.QueryString}{await new StreamReader(request.Body).ReadToEndAsync()}"));
        var echo = (await site.ConnectAsync()).Api("echo");

        Assert.Equal("GET ?a=1", await echo.GetAsync<string>(new { A = 1 }));
        Assert.Equal("GET ", await echo.GetAsync<string>(CancellationToken.None));
        Assert.Equal("DELETE ?a=1", await echo.DeleteAsync<string>(new { A = 1 }));
        Assert.Equal("""POST {"a":1}""", await echo.PostAsync<string>(new { A = 1 }));
        Assert.Equal("PUT \"text\"", await echo.PutAsync<string>("text"));
        Assert.Equal("PATCH ", await echo.PatchAsync<string>());
    }

    [Theory]
    [InlineData(Wire.WebSocket)]
    [InlineData(Wire.Http)]
    public async Task Snake_case_names_and_string_enums_match(Wire wire)
    {
        await using var site = await Site.StartAsync(
            api => api.On("tasks").Post((Chore chore) => chore).Get((int dueDay, Stage stage) => new Chore(dueDay, stage)),
            services: services => services.ConfigureHttpJsonOptions(options => SnakeCase(options.SerializerOptions)));
        var client = await site.ConnectAsync(new() { JsonSerializerOptions = SnakeCase(new()) });
        var chore = new Chore(3, Stage.InProgress);

        var raw = await client.FetchAsync<string>("tasks", chore, new() { Use = wire });
        var queried = await client.FetchAsync<Chore>("tasks", chore, new() { Use = wire, Method = HttpMethod.Get });

        Assert.Equal(("""{"due_day":3,"stage":"in_progress"}""", wire), (raw.Data, raw.Wire));
        Assert.Equal(chore, queried.Data);

        static JsonSerializerOptions SnakeCase(JsonSerializerOptions options)
        {
            options.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower;
            options.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower));
            return options;
        }
    }

    [Theory]
    [InlineData("n=5&flag=true&tag=a&tag=b", "5 True a|b ")]
    [InlineData("n=-1&text=", "-1   ")]
    [InlineData("n=1&text=a%26b+c%zz", "1   a&b c%zz")]
    [InlineData("n=five", "400")]
    [InlineData("n=1&flag=maybe", "400")]
    public async Task Query_values_bind_alike_on_both_wires(string query, string expected)
    {
        await using var site = await Site.StartAsync(api => api.On("find")
            .Get((int n, bool? flag, string[] tag, string? text) => $"{n} {flag} {string.Join('|', tag)} {text}"));
        var client = await site.ConnectAsync();

        var (bySocket, byHttp) = (await AskAsync(Wire.WebSocket), await AskAsync(Wire.Http));

        Assert.Equal(byHttp, bySocket);
        Assert.Equal(expected, byHttp.Outcome);

        async Task<(string Outcome, string? Problem)> AskAsync(Wire wire)
        {
            try
            {
                return ((await client.FetchAsync<string>($"find?{query}", null, new() { Use = wire })).Data, null);
            }
            catch (GatewayStatusException error)
            {
                return ($"{error.Status}", error.Problem.ToString());
            }
        }
    }

    [Fact]
    public async Task Digits_stay_intact_by_call_snapshot_and_patch()
    {
        var ledger = new Ledger(9007199254740993, 0.1234567890123456789012345678m, new string('x', 2000));
        await using var site = await Site.StartAsync(
            api => api.On("ledger").Get(() => ledger).Put((Ledger next) => ledger = next).Snapshot());
        var client = await site.ConnectAsync();
        using var seen = new Seen<Ledger>(client, "ledger");
        await seen.ReachAsync(ledger);
        var next = ledger with { Id = 9007199254740995, Amount = 7922816251426433759354395033.5m };
        var before = site.Relay.BytesToClient;

        await client.Api("ledger").PutAsync(next);

        Assert.Equal((next, next), (ledger, seen.Latest.Data));

        // The padding came once, in the reply, so the snapshot was a patch.
        Assert.InRange(site.Relay.BytesToClient - before, 2000, 3000);
    }

    [Theory]
    [InlineData(Wire.WebSocket)]
    [InlineData(Wire.Http)]
    public async Task Text_and_bytes_round_trip(Wire wire)
    {
        await using var site = await Site.StartAsync(api => api.On("echo").Post(EchoAsync));
        var client = await site.ConnectAsync();
        var bytes = Enumerable.Range(0, 256).Select(value => (byte)value).ToArray();
        var binary = new CallOptions { Use = wire };
        var text = binary with { Headers = new Dictionary<string, string> { ["Content-Type"] = "text/plain" } };

        Assert.Equal(bytes, (await client.FetchAsync<byte[]>("echo", bytes, binary)).Data);
        Assert.Equal(bytes, (await client.FetchAsync<object>("echo", bytes, binary)).Data);
        Assert.Equal("\"é\"\n😀", (await client.FetchAsync<string>("echo", "\"é\"\n😀", text)).Data);
        Assert.Equal("{}", (await client.FetchAsync<object>("echo", "{}", text)).Data);
        Assert.Equal("json", (await client.FetchAsync<string>("echo", "json", binary)).Data);
        Assert.Equal(7, Assert.IsType<JsonElement>((await client.FetchAsync<object>("echo", 7, binary)).Data).GetInt32());
        var unreadable = await Assert.ThrowsAsync<GatewayException>(() => client.FetchAsync<Chore>("echo", "x", text));
        Assert.Contains("Chore", unreadable.Message);
    }

    [Fact]
    public async Task Forms_streams_and_binary_results_go_by_http()
    {
        await using var site = await Site.StartAsync(api => api.On("echo").Post(EchoAsync).Get(() => Results.Bytes([0, 255])));
        var client = await site.ConnectAsync();
        using var form = new FormUrlEncodedContent([new("a", "b c")]);
        using var stream = new MemoryStream([1, 2, 3]);

        var posted = await client.FetchAsync<string>("echo", form);
        var streamed = await client.FetchAsync<byte[]>("echo", stream);
        var fetched = await client.FetchAsync<byte[]>("echo");

        Assert.Equal(("a=b+c", "application/x-www-form-urlencoded"), (posted.Data, posted.Headers["Content-Type"]));
        Assert.Equal([1, 2, 3], streamed.Data);
        Assert.Equal([0, 255], fetched.Data);
        Assert.All([posted.Wire, streamed.Wire, fetched.Wire], wire => Assert.Equal(Wire.Http, wire));
        Assert.True(stream.CanRead);
    }

    [Fact]
    public async Task A_client_from_the_container_works_on_a_source_generated_context_alone()
    {
        var posts = 0;
        await using var site = await Site.StartAsync(api => api.On("tasks")
            .Post((Chore chore) => chore with { DueDay = ++posts })
            .Get((int dueDay) => new Chore(dueDay, Stage.Open))
            .Snapshot());
        using var services = new ServiceCollection()
            .AddGatewayClient($"{site.App.Url}", options => options.JsonSerializerOptions = ChoreJson.Default.Options)
            .BuildServiceProvider();
        var client = services.GetRequiredService<GatewayClient>();
        var chore = new Chore(1, Stage.Open);

        Assert.Equal(chore, await client.Api("tasks").PostAsync<Chore>(chore));
        using var seen = new Seen<Chore>(client, "tasks", chore);
        await seen.ReachAsync(chore);

        // A type that the context lacks fails before the write is sent, which also shows that reflection is not fallen back on.
        await Assert.ThrowsAsync<NotSupportedException>(() => client.Api("tasks").PostAsync<Ledger>(chore));
        Assert.Equal(1, posts);
    }

    private static async Task EchoAsync(HttpRequest request, HttpResponse response)
    {
        response.ContentType = request.ContentType;
        await request.Body.CopyToAsync(response.Body);
    }

    internal enum Stage
    {
        Open,
        InProgress,
    }

    internal sealed record Chore(int DueDay, Stage Stage);

    internal sealed record Ledger(long Id, decimal Amount, string Padding);

    [JsonSourceGenerationOptions(JsonSerializerDefaults.Web)]
    [JsonSerializable(typeof(Chore))]
    internal sealed partial class ChoreJson : JsonSerializerContext;
}
