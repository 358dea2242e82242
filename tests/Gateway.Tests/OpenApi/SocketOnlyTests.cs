using System.Net;
using Microsoft.AspNetCore.Mvc;
using Twinwire.Tests.Validation;

namespace Twinwire.Tests.OpenApi;

public sealed class SocketOnlyTests
{
    private const string Marker = "x-twinwire-socket-only";

    [Fact]
    public async Task The_connection_is_no_input_and_just_the_operations_that_refuse_HTTP_are_marked()
    {
        await using var app = await Documents.ServeAsync(
            api =>
            {
                api.On("handler/required").Post((GatewayConnection me) => me.Id);
                api.On("handler/optional").Post((GatewayConnection? me) => me?.Id);
                api.On("grouped/required").Post(([AsParameters] Caller caller) => caller.Me.Id);
                api.On("any/required").Any((GatewayConnection me) => me.Id);
                api.MapControllers();
            },
            services: services => services.AddOnlyControllers(typeof(Inferred), typeof(Plain)));

        var document = await app.DocumentAsync();

        Assert.Equal(7, document["paths"].Keys().Length);
        Assert.Equal(["ProblemDetails"], document["components"]!["schemas"].Keys());
        foreach (var path in document["paths"].Keys())
        {
            var operation = document.Operation("post", path);
            var isRequired = path.EndsWith("/required", StringComparison.Ordinal);
            using var response = await app.Http.PostAsync(path, null, TestContext.Current.CancellationToken);

            Assert.Equal((path, null, null), (path, operation["parameters"], operation["requestBody"]));
            Assert.Equal((path, isRequired ? true : null), (path, (bool?)operation[Marker]));
            Assert.Equal((path, isRequired), (path, response.StatusCode == HttpStatusCode.BadRequest));
            Assert.Equal((path, isRequired), (path, operation["responses"].Keys().Contains("400")));
        }
    }

    [Fact]
    public async Task A_socket_only_operation_says_so_after_its_own_words_and_keeps_its_inputs()
    {
        await using var app = await Documents.ServeAsync(api => api.On("rooms/{room}").Post(
            (string room, Line line, GatewayConnection me) => me.JoinAsync(room),
            post => post.WithSummary("Join").WithDescription("Enters a room.")));

        var join = (await app.DocumentAsync()).Operation("post", "/api/rooms/{room}");

        Assert.Equal("Join (socket only)", (string?)join["summary"]);
        Assert.StartsWith("Enters a room.\n\n**Socket only.**", (string?)join["description"]);
        Assert.Contains("""`{"id":1,"method":"POST","path":"rooms/{room}","body":…}`""", (string?)join["description"]);
        Assert.Contains("socket_required", (string?)join["responses"]!["400"]!["description"]);
        Assert.Equal(["room"], join["parameters"]!.AsArray().Select(parameter => (string?)parameter!["name"]));
        join.Body().ShouldBe("""{"$ref":"#/components/schemas/Line"}""");
    }

    [Fact]
    public async Task A_live_operation_that_is_socket_only_offers_no_event_stream()
    {
        await using var app = await Documents.ServeAsync(api => api.On("me").Get((GatewayConnection me) => me.Rooms).Snapshot());

        var read = (await app.DocumentAsync()).Operation("get", "/api/me");

        Assert.Equal("Live (socket only)", (string?)read["summary"]);
        Assert.DoesNotContain("text/event-stream", read.ToJsonString());
    }

    internal sealed record Caller(GatewayConnection Me);

    [ApiController]
    internal sealed class Inferred : ControllerBase
    {
        [HttpPost("inferred/required")]
        public IActionResult Required(GatewayConnection me) => Ok(me.Id);

        [HttpPost("inferred/optional")]
        public IActionResult Optional(GatewayConnection? me) => Ok(me?.Id);
    }

    internal sealed class Plain : ControllerBase
    {
        [HttpPost("plain/required")]
        [ApiExplorerSettings(IgnoreApi = false)]
        public IActionResult Required(GatewayConnection me) => Ok(me.Id);
    }
}
