namespace Twinwire.Host.Tests;

public sealed class CommandTests
{
    private const string Upstream = "--upstream http://127.0.0.1:1";

    [Theory]
    [InlineData("", "--upstream is missing")]
    [InlineData("--upstream", "--upstream needs a value")]
    [InlineData("--upstream --poll 1s", "--upstream needs a value")]
    [InlineData("--upstream localhost:3000", "--upstream must be an http or https URL")]
    [InlineData("--upstream http://ann:hunter2@127.0.0.1:1", "--upstream must not hold")]
    [InlineData("--upstream http://127.0.0.1:1?a=hunter2", "--upstream must not have a query")]
    [InlineData("--upstream http://localhost:5090", "--upstream is the gateway's own address")]
    [InlineData("--upstraem http://127.0.0.1:1", "--upstraem is not a flag. Did you mean --upstream?")]
    [InlineData("--secret=hunter2", "--secret is not a flag")]
    [InlineData("hunter2", "Argument 1 has no flag")]
    [InlineData($"{Upstream} {Upstream}", "--upstream is given twice")]
    [InlineData($"{Upstream} --poll 1", "--poll is \"1\". Give a time with its unit")]
    [InlineData($"{Upstream} --poll=0s", "--poll is \"0s\"")]
    [InlineData($"{Upstream} --poll -1s", "--poll is \"-1s\"")]
    [InlineData($"{Upstream} --poll 1\ns", "--poll is \"1 s\"")]
    [InlineData($"{Upstream} --urls 8080", "--urls is \"8080\"")]
    [InlineData($"{Upstream} --urls http://typo.test:80", "--urls is")]
    [InlineData($"{Upstream} --urls http://127.0.0.1:99999", "--urls is")]
    [InlineData($"{Upstream} --allow-origin app.test", "--allow-origin is \"app.test\"")]
    [InlineData($"{Upstream} --redis password=hunter2", "--redis must name a Redis")]
    [InlineData($"{Upstream} --redis 127.0.0.1:1,pasword=hunter2", "--redis must name a Redis")]
    [InlineData($"{Upstream} --openapi none.yaml", "--openapi: there is no file none.yaml")]
    [InlineData("--config none.json", "--config: there is no file none.json")]
    [InlineData("--config .", "--config: . is a folder")]
    public async Task A_mistake_gives_one_line_that_names_the_flag(string line, string message)
    {
        var (code, output, errors) = await RunAsync(line);

        Assert.Equal((2, ""), (code, output));
        Assert.StartsWith($"twinwire: {message}", Assert.Single(errors.TrimEnd().Split('\n')), StringComparison.Ordinal);
        Assert.DoesNotContain("hunter2", errors, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_unknown_log_level_is_a_mistake_in_its_variable()
    {
        using var errors = new StringWriter();
        var variables = new Dictionary<string, string> { ["Logging__LogLevel__Default"] = "Verbose" };

        Assert.Equal(2, await new Command(TextWriter.Null, errors).RunAsync(Upstream.Split(' '), variables));
        Assert.Matches("^twinwire: Logging__LogLevel__Default is \"Verbose\". Give one of .*Debug.*\n$", errors.ToString());
    }

    [Fact]
    public async Task The_addresses_of_the_service_next_door_do_not_override_urls()
    {
        await using var other = await Service.StartAsync(Service.Hang);

        await using var rig =
            await Rig.StartAsync(Service.Hang, variables: new() { ["Kestrel__Endpoints__Http__Url"] = other.Url });

        Assert.Equal("Healthy", (await rig.SendAsync("GET _gateway/health")).Body);
    }

    [Fact]
    public async Task A_port_in_use_is_a_mistake_in_urls()
    {
        await using var other = await Service.StartAsync(Service.Hang);

        var (code, _, errors) = await RunAsync($"{Upstream} --urls {other.Url}");

        Assert.Equal(2, code);
        Assert.Matches($"^twinwire: --urls: cannot listen on {other.Url}. .*\n$", errors);
    }

    [Theory]
    [InlineData("--version", @"^\d+\.\d+\.\d+\s+$")]
    [InlineData(
        "--poll --help", "(?s)--upstream.*--urls.*--openapi.*--poll.*--redis.*--allow-origin.*--config.*--help.*--version")]
    public async Task Help_and_version_need_no_other_flag(string line, string pattern)
    {
        var (code, output, errors) = await RunAsync(line);

        Assert.Equal((0, ""), (code, errors));
        Assert.Matches(pattern, output);
    }

    [Fact]
    public async Task Start_up_prints_the_addresses_and_a_command_to_try()
    {
        await using var rig = await Rig.StartAsync(Service.Hang, """ "routes": [{"path": "books/{id}"}, {"path": "books"}] """);

        Assert.Contains($"/ -> {rig.Service.Url}", rig.Banner, StringComparison.Ordinal);
        Assert.Contains($"ws://{rig.Url.Authority}/", rig.Banner, StringComparison.Ordinal);
        Assert.Contains($"curl -N -H \"Accept: text/event-stream\" {rig.Url}books", rig.Banner, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_gateway_keeps_only_its_own_folder()
    {
        await using var rig = await Rig.StartAsync(Service.Json(context => context.Request.Path.Value));

        foreach (var path in new[] { "", "twinwire.js", "swagger", "swagger/index.html", "health", "_gateways", "favicon.ico" })
        {
            Assert.Equal((200, $"\"/{path}\""), await rig.BothAsync($"GET {path}"));
        }

        rig.Service.Requests.Clear();
        foreach (var page in new[] { "twinwire.js", "twinwire.full.js", "swagger/index.html", "health", "twinwire.schema.json" })
        {
            Assert.Equal(200, (await rig.SendAsync($"GET _gateway/{page}")).Status);
        }

        Assert.Equal((404, "no_endpoint"), await rig.BothAsync("POST _GATEWAY/other"));
        Assert.Empty(rig.Service.Requests);
    }

    [Theory]
    [InlineData("\"http://app.test/\"", "http://app.test", "http://app.test", "true")]
    [InlineData("\"http://app.test\"", "http://other.test", null, null)]
    [InlineData("[\"*\", \"http://app.test\"]", "http://app.test", "http://app.test", "true")]
    [InlineData("[\"*\", \"http://app.test\"]", "http://other.test", "*", null)]
    [InlineData("[]", "http://other.test", "upstream", "true")]
    public async Task Listed_origins_replace_the_upstreams_CORS_policy(
        string listed, string origin, string? allowed, string? cookies)
    {
        await using var rig = await Rig.StartAsync(
            context =>
            {
                var headers = context.Response.Headers;
                (headers.AccessControlAllowOrigin, headers.AccessControlAllowCredentials, headers["X-Total"]) =
                    ("upstream", "true", "1");
                return context.Response.WriteAsJsonAsync(1);
            },
            $"\"allowOrigin\": {listed}");

        var read = await rig.SendAsync("GET todos", null, $"Origin: {origin}");
        var preflight = await rig.SendAsync("OPTIONS todos", null, $"Origin: {origin}", "Access-Control-Request-Method: PUT");

        Assert.All([read.Headers, preflight.Headers], headers => Assert.Equal(
            (allowed, cookies),
            (headers.GetValueOrDefault("access-control-allow-origin"),
                headers.GetValueOrDefault("access-control-allow-credentials"))));
        var refusal = await Record.ExceptionAsync(() => rig.ConnectAsync(("Origin", origin)));
        Assert.Equal(allowed is null or "upstream", refusal is not null);
        if (refusal is null)
        {
            Assert.Matches("X-Total.*ETag", read.Headers["access-control-expose-headers"]);
        }
    }

    private static async Task<(int Code, string Output, string Errors)> RunAsync(string line)
    {
        using StringWriter output = new(), errors = new();
        var code = await new Command(output, errors)
            .RunAsync(line.Split(' ', StringSplitOptions.RemoveEmptyEntries), new Dictionary<string, string>()).InTime();
        return (code, output.ToString(), errors.ToString());
    }
}
