using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Diagnostics;
using Microsoft.AspNetCore.Routing;
using Twinwire.Tests.Dispatch;

namespace Twinwire.Tests.Routing;

public sealed class ErrorTests
{
    [Theory]
    [InlineData("Production", "throws")]
    [InlineData("Staging", "throws")]
    [InlineData("Development", "throws")]
    [InlineData("Production", "rows/1000")]
    [InlineData("Development", "rows/1000")]
    [InlineData("Production", "middleware")]
    [InlineData("Development", "middleware")]
    public async Task An_exception_is_a_500_problem_logged_once_with_details_only_in_Development(string environment, string path)
    {
        await using var app = await TestApp.StartAsync(
            Map,
            pipeline: web => web.Use((context, next) => context.Request.Path == "/api/middleware" ? Fail() : next(context)),
            environment: environment);
        using var wires = await Wires.OpenAsync(app);

        foreach (var send in new[] { wires.HttpAsync, wires.SocketAsync })
        {
            var answer = await send($"GET {path}");

            Assert.Equal((500, "content-type: application/problem+json"), (answer.Status, answer.Headers));
            Assert.Equal("internal_error", (string?)JsonNode.Parse(answer.Body)!["code"]);
            Assert.Equal(environment == "Development", answer.Body.Contains("secret", StringComparison.Ordinal));
            Assert.Equal(environment == "Development", answer.Body.Contains(nameof(ErrorTests), StringComparison.Ordinal));
            Assert.Equal("secret", Assert.Single(app.Logs.Errors).Exception!.Message);
            app.Logs.Lines.Clear();
        }
    }

    [Theory]
    [InlineData(10)]
    [InlineData(5_000)]
    [InlineData(100_000)]
    public async Task An_exception_halfway_through_a_body_never_passes_for_a_success(int rows)
    {
        await using var app = await TestApp.StartAsync(Map);
        using var socket = await RawSocket.ConnectAsync(app.Url);

        var reply = await socket.CallAsync("GET", $"rows/{rows}");

        Assert.Equal((500, "internal_error", null), (reply.Status(), reply.Problem(), reply.Problem("detail")));
        Assert.Equal("secret", Assert.Single(app.Logs.Errors).Exception!.Message);
        await Assert.ThrowsAsync<HttpRequestException>(() => app.Http.GetStringAsync($"rows/{rows}"));
    }

    [Fact]
    public async Task No_problem_is_appended_to_half_a_body_that_Kestrel_cannot_take_back()
    {
        await using var app = await TestApp.StartAsync(Map);
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal(new Answer(500, "", ""), await wires.HttpAsync("GET rows/5000"));
    }

    [Theory]
    [InlineData("Production")]
    [InlineData("Development")]
    public async Task Input_that_does_not_bind_is_explained_and_is_no_error_in_the_log(string environment)
    {
        await using var app = await TestApp.StartAsync(Map, environment: environment);
        using var wires = await Wires.OpenAsync(app);

        var answer = await wires.BothAsync("POST numbers", """[1,"two"]""");
        var truncated = await wires.HttpAsync("POST numbers", "[1,");

        Assert.Equal((400, 400), (answer.Status, truncated.Status));
        Assert.Contains("$[1]", answer.Body, StringComparison.Ordinal);
        Assert.Contains("not valid JSON", truncated.Body, StringComparison.Ordinal);
        Assert.Empty(app.Logs.Errors);
    }

    [Fact]
    public async Task A_browser_that_opens_a_page_still_gets_the_developer_exception_page()
    {
        await using var app = await TestApp.StartAsync(Map, environment: "Development", prefix: "/");
        using var wires = await Wires.OpenAsync(app);

        var answer = await wires.HttpAsync("GET throws", header: "Accept: text/html,application/xhtml+xml,*/*;q=0.8");

        Assert.Equal((500, "content-type: text/html; charset=utf-8"), (answer.Status, answer.Headers));
    }

    [Theory]
    [InlineData("/error")]
    [InlineData("/api/error")]
    public async Task The_applications_own_exception_handler_answers(string page)
    {
        await using var app = await TestApp.StartAsync(Map, pipeline: web =>
        {
            web.UseExceptionHandler(page);
            web.Map(page, (HttpContext context) => $"sorry about {context.Features.Get<IExceptionHandlerFeature>()!.Path}");
        });
        using var wires = await Wires.OpenAsync(app);

        var answer = await wires.BothAsync("GET throws");

        Assert.Equal((500, "sorry about /api/throws"), (answer.Status, answer.Body));
        Assert.Equal(2, app.Logs.Errors.Count());
        Assert.Equal("sorry about /api/rows/1000", (await wires.BothAsync("GET rows/1000")).Body);
    }

    [Fact]
    public async Task An_error_page_below_the_prefix_is_not_taken_for_the_write_that_failed()
    {
        var value = 0;
        await using var app = await TestApp.StartAsync(
            api =>
            {
                api.On("value").Get(() => value).Post(() => ++value > 0 ? Fail() : Task.CompletedTask).Snapshot();
                api.On("error").Any(() => "sorry");
            },
            pipeline: web => web.UseExceptionHandler("/api/error"));
        using var wires = await Wires.OpenAsync(app);
        await wires.Socket.SubscribeAsync(100, "value");

        Assert.Equal("sorry", (await wires.HttpAsync("POST value")).Body);

        Assert.Equal("1", (await wires.Socket.ReceiveAsync(100)).Body());
    }

    [Theory]
    [InlineData("/status")]
    [InlineData("/api/status")]
    [InlineData(null)]
    public async Task The_applications_own_status_code_pages_answer(string? page)
    {
        await using var app = await TestApp.StartAsync(Map, pipeline: web =>
        {
            _ = page is null
                ? web.UseStatusCodePages("text/plain", "oh, {0}")
                : web.UseStatusCodePagesWithReExecute(page + "/{0}");
            web.Map(page + "/{code:int}", (int code) => $"oh, {code}");
        });
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal("oh, 404", (await wires.BothAsync("GET nothing")).Body);
        Assert.Equal("oh, 405", (await wires.BothAsync("GET numbers")).Body);
    }

    [Fact]
    public async Task The_application_can_customise_the_gateways_problems()
    {
        await using var app = await TestApp.StartAsync(Map, services: services => services.AddProblemDetails(problems =>
            problems.CustomizeProblemDetails = problem => problem.ProblemDetails.Extensions["node"] = "blue"));
        using var wires = await Wires.OpenAsync(app);

        foreach (var request in new[] { "GET throws", "GET nothing", "POST numbers" })
        {
            Assert.Contains("\"node\":\"blue\"", (await wires.BothAsync(request)).Body, StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task A_page_of_another_origin_can_read_a_500()
    {
        await using var app = await TestApp.StartAsync(
            Map, services: services => services.AddCors(), pipeline: web => web.UseCors(cors => cors.AllowAnyOrigin()));
        using var wires = await Wires.OpenAsync(app);

        var answer = await wires.HttpAsync("GET throws", header: "Origin: https://other.example");

        Assert.Equal(500, answer.Status);
        Assert.Contains("access-control-allow-origin: *", answer.Headers, StringComparison.Ordinal);
    }

    private static void Map(RouteGroupBuilder api)
    {
        api.On("numbers").Post((int[] numbers) => numbers.Sum());
        api.On("rows/{count}").Get((int count) =>
            Enumerable.Range(1, count).Select(row => row < count ? 0 : throw new InvalidOperationException("secret")));
        api.On("throws").Get((HttpResponse response) =>
        {
            response.Headers.CacheControl = "max-age=3600";
            return Fail();
        });
    }

    private static Task Fail() => throw new InvalidOperationException("secret");
}
