using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using FluentValidation;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Twinwire.Tests.Validation;

namespace Twinwire.Tests.OpenApi;

public sealed class DocumentTests
{
    private const string Problem = "application/problem+json";

    internal enum Size
    {
        Small,
        ExtraLarge,
    }

    [Fact]
    public async Task A_nullable_member_may_be_null_although_its_schema_is_a_reference()
    {
        await using var app = await Documents.ServeAsync(
            api => api.On("pairs").Post((Choice choice) => 1),
            services => services.AddValidator<Choice>(rules => rules.RuleFor(choice => choice.Guarded).NotNull()));

        var document = await app.DocumentAsync();

        document.Schema("Choice")["properties"].ShouldBe("""
            {"sure":{"$ref":"#/components/schemas/Line"},"guarded":{"$ref":"#/components/schemas/Line"},
             "maybe":{"anyOf":[{"$ref":"#/components/schemas/Line"}],"nullable":true}}
            """);
    }

    [Fact]
    public async Task An_anonymous_type_gets_a_name_that_the_specification_allows()
    {
        await using var app = await Documents.ServeAsync(api => api.On("pair").Get(() => new { Left = 1 }));

        Assert.Matches("^[A-Za-z0-9._-]+$", (await app.DocumentAsync()).Operation("get", "/api/pair").Answer("200"));
    }

    [Fact]
    public async Task Errors_are_described_as_the_problems_that_they_are()
    {
        await using var app = await Documents.ServeAsync(
            api =>
            {
                api.On("orders").Get(() => 1).Post((Order order) => TypedResults.Conflict(new Line(1)));
                api.On("orders/{id:int}").Get(Results<Ok<Order>, NotFound> (int id) => TypedResults.NotFound());
            },
            services: Orders.AddValidators);

        var document = await app.DocumentAsync();

        var (add, read) = (document.Operation("post", "/api/orders"), document.Operation("get", "/api/orders/{id}"));
        Assert.Equal(["200", "default"], document.Operation("get", "/api/orders")["responses"].Keys());
        Assert.Equal(("HttpValidationProblemDetails", "Line"), (add.Answer("400", Problem), add.Answer("409")));
        Assert.All(["400", "404", "default"], status => Assert.Equal("ProblemDetails", read.Answer(status, Problem)));
        Assert.Equal(
            ["type", "title", "status", "detail", "instance", "errors", "code"],
            document.Schema("HttpValidationProblemDetails")["properties"].Keys());
        Assert.Null(document.Schema("HttpValidationProblemDetails")["required"]);
        Assert.Null(document["components"]!["securitySchemes"]);
    }

    [Fact]
    public async Task Authorized_operations_take_a_bearer_token_and_may_answer_401_and_403()
    {
        await using var app = await Documents.ServeAsync(
            api => api.On("orders").Get(() => 1, get => get.AllowAnonymous()).Delete(() => 1).RequireAuthorization(),
            services: Tokens.AddTo);

        var document = await app.DocumentAsync();

        document["components"]!["securitySchemes"].ShouldBe("""{"Bearer":{"type":"http","scheme":"bearer"}}""");
        document.Operation("delete", "/api/orders")["security"].ShouldBe("""[{"Bearer":[]}]""");
        Assert.Equal(["200", "401", "403", "default"], document.Operation("delete", "/api/orders")["responses"].Keys());
        Assert.Null(document.Operation("get", "/api/orders")["security"]);
        Assert.Equal(["200", "default"], document.Operation("get", "/api/orders")["responses"].Keys());
    }

    [Fact]
    public async Task Only_the_GET_of_a_live_endpoint_is_marked_and_its_context_is_no_parameter()
    {
        await using var app = await Documents.ServeAsync(api => api.On("lines/{id:int}")
            .Get((int id, SnapshotContext context) => new Line(id), get => get.WithDescription("One line."))
            .Put((int id) => 1)
            .Snapshot(live => live.Shared()));

        var document = await app.DocumentAsync();

        var read = document.Operation("get", "/api/lines/{id}");
        read["x-twinwire-snapshot"].ShouldBe("""{"path":"lines/{id}","shared":true}""");
        Assert.StartsWith("One line.\n\n**Live.**", (string?)read["description"]);
        Assert.Equal(["id", "If-None-Match"], read["parameters"]!.AsArray().Select(parameter => (string?)parameter!["name"]));
        Assert.Equal(["application/json", "text/event-stream"], read["responses"]!["200"]!["content"].Keys());
        Assert.All(["200", "304"], status => Assert.Equal(["ETag"], read["responses"]![status]!["headers"].Keys()));
        Assert.Null(document.Operation("put", "/api/lines/{id}")["x-twinwire-snapshot"]);
    }

    [Fact]
    public async Task A_controller_is_described_with_the_group_and_conventions_that_it_was_mapped_with()
    {
        await using var app = await Documents.ServeAsync(
            api => api.MapControllers().RequireAuthorization().WithSnapshot(),
            services: services => Tokens.AddTo(services.AddOnlyControllers(typeof(Shirts)).Services));

        var read = (await app.DocumentAsync()).Operation("get", "/api/shirts/{id}");

        Assert.Equal(["id", "If-None-Match"], read["parameters"]!.AsArray().Select(parameter => (string?)parameter!["name"]));
        read["security"].ShouldBe("""[{"Bearer":[]}]""");
    }

    [Fact]
    public async Task Minimal_APIs_and_controllers_each_follow_their_own_JSON_settings()
    {
        await using var app = await Documents.ServeAsync(
            api =>
            {
                api.On("shirt").Get(() => new Shirt(Size.Small, null));
                api.MapControllers();
            },
            services: services => services.AddOnlyControllers(typeof(Shirts)).Services.ConfigureHttpJsonOptions(json =>
            {
                json.SerializerOptions.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower;
                json.SerializerOptions.DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull;
                json.SerializerOptions.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower));
            }));

        var document = await app.DocumentAsync();

        var handlers = document.Schema(document.Operation("get", "/api/shirt").Answer("200")!);
        var controllers = document.Schema(document.Operation("get", "/api/shirts/{id}").Answer("200")!);
        Assert.Equal(["shirt_size", "printed_text"], handlers["properties"].Keys());
        handlers["required"].ShouldBe("""["shirt_size"]""");
        controllers["required"].ShouldBe("""["printedText","shirtSize"]""");
        EnumOf(handlers["properties"]!["shirt_size"]!).ShouldBe("""["small","extra_large"]""");
        EnumOf(controllers["properties"]!["shirtSize"]!).ShouldBe("[0,1]");

        JsonNode? EnumOf(JsonNode member) =>
            document.Schema(((string)member["$ref"]!).Split('/')[^1])["enum"];
    }

    [Fact]
    public async Task Names_and_routes_that_collide_do_not_break_the_document()
    {
        await using var app = await Documents.ServeAsync(api =>
        {
            api.On("a-b").Get(() => new Line(1));
            api.On("a/b").Get(() => new Other.Line("x"));
            api.On("z").Get(() => 1, get => get.WithName("getAB"));
            api.On("items/{id:int}").Get((int id) => 1);
            api.On("items/{id:guid}").Get((Guid id) => 1);
            api.MapMethods("dav", ["PROPFIND"], () => 1);
        });

        var document = await app.DocumentAsync();

        Assert.Equal(
            ["getAB", "getAB2", "getAB3", "getItemsById"],
            document["paths"]!.AsObject().Select(path => (string?)path.Value!["get"]!["operationId"]).Order());
        Assert.Equal("getAB", (string?)document.Operation("get", "/api/z")["operationId"]);
        Assert.Equal(["unitPrice"], document.Schema(document.Operation("get", "/api/a-b").Answer("200")!)["properties"].Keys());
        Assert.Equal(["text"], document.Schema(document.Operation("get", "/api/a/b").Answer("200")!)["properties"].Keys());
    }

    [Fact]
    public async Task An_Any_handler_is_listed_under_each_method_that_it_answers()
    {
        await using var app = await Documents.ServeAsync(api =>
        {
            api.On("mixed").Get(() => new Line(1)).Any(() => new Shirt(Size.Small, null), any => any.WithName("rest"));
            api.On("body").Any((Line line) => 1);
            api.MapFallback(() => "no operation");
        });

        var document = await app.DocumentAsync();

        Assert.Equal(["/api/body", "/api/mixed"], document["paths"].Keys().Order());
        var mixed = document["paths"]!["/api/mixed"]!;
        Assert.Equal(["delete", "get", "patch", "post", "put"], mixed.Keys().Order());
        Assert.Equal(("Line", "Shirt"), (mixed["get"]!.Answer("200"), mixed["put"]!.Answer("200")));
        Assert.Distinct(mixed.AsObject().Select(method => (string?)method.Value!["operationId"]));
        Assert.Equal(["patch", "post", "put"], document["paths"]!["/api/body"].Keys().Order());
    }

    internal sealed record Shirt(Size ShirtSize, string? PrintedText);

    internal static class Other
    {
        internal sealed record Line(string Text);
    }

    [ApiController]
    internal sealed class Shirts : ControllerBase
    {
        [HttpGet("shirts/{id:int}")]
        public ActionResult<Shirt> Read(int id, SnapshotContext context) => Ok(new Shirt(Size.Small, null));
    }

    private sealed record Choice(Line Sure, Line? Maybe, Line? Guarded);
}
