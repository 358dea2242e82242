using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using FluentValidation;
using Microsoft.AspNetCore.Mvc;
using Twinwire.Tests.Validation;

namespace Twinwire.Tests.OpenApi;

public sealed class ConstraintTests
{
    private static readonly Dictionary<string, Action<InlineValidator<Person>>> Uncertain = new()
    {
        ["When"] = rules => rules.RuleFor(person => person.Name).NotEmpty().MaximumLength(5).When(person => person.Age > 1),
        ["UnlessAsync"] = rules => rules.RuleFor(person => person.Name).NotEmpty().UnlessAsync((_, _) => Task.FromResult(true)),
        ["block"] = rules => rules.When(person => person.Age > 1, () => rules.RuleFor(person => person.Name).NotEmpty())
            .Otherwise(() => rules.RuleFor(person => person.Age).LessThan(3)),
        ["rule set"] = rules => rules.RuleSet("strict", () => rules.RuleFor(person => person.Name).NotEmpty()),
        ["dependent"] = rules => rules.RuleFor(person => person.Age).GreaterThan(1)
            .DependentRules(() => rules.RuleFor(person => person.Name).NotEmpty()).When(person => person.Age > 1),
        ["include"] = rules => rules.When(person => person.Age > 1, () => rules.Include(NameRequired())),
        ["filter"] = rules => rules.RuleForEach(person => person.Tags).Where(tag => tag != "").MaximumLength(2),
        ["child"] = rules => rules.RuleFor(person => person.Home!).SetValidator(ZipRequired()).When(person => person.Age > 1),
        ["chosen child"] = rules => rules.RuleFor(person => person.Home!).SetValidator(_ => ZipRequired()),
        ["member limit"] = rules => rules.RuleFor(person => person.Score).GreaterThan(person => person.Age),
        ["computed limit"] = rules => rules.RuleFor(person => person.Age).LessThan(person => person.Tags!.Count + 1),
        ["computed length"] = rules => rules.RuleFor(person => person.Name).Length(person => 1, person => person.Age),
        ["computed value"] = rules => rules.RuleFor(person => person.Name!.Trim()).MaximumLength(3).OverridePropertyName("Name"),
        ["regex flags"] = rules => rules.RuleFor(person => person.Name).Matches("^a$", RegexOptions.IgnoreCase),
        ["regex dialect"] = rules => rules.RuleFor(person => person.Name).Matches(@"\Aa\z"),
        ["never null"] = rules => rules.RuleFor(person => person.Age).NotNull(),
    };

    public static TheoryData<string> UncertainRules => [.. Uncertain.Keys];

    [Fact]
    public async Task Rules_become_constraints()
    {
        var document = await DocumentAsync(rules =>
        {
            rules.Include(NameRequired());
            rules.RuleFor(person => person.Name).MaximumLength(9).Length(2, 20).Matches("^[A-Z]");
            rules.RuleFor(person => person.Age).InclusiveBetween(0, 150).LessThan(120)
                .DependentRules(() => rules.RuleFor(person => person.Score).GreaterThan(0.5m));
            rules.RuleFor(person => person.Tags).NotEmpty();
            rules.RuleForEach(person => person.Tags).EmailAddress();
            rules.RuleFor(person => person.Home!).NotNull().SetValidator(ZipRequired());
        });

        document.Operation("post", "/api/people").Body().ShouldBe("""{"$ref":"#/components/schemas/Person"}""");
        document.Schema("Person")["required"].ShouldBe("""["home","name","tags"]""");
        document.Schema("Person")["properties"].ShouldBe("""
            {"name":{"type":"string","minLength":2,"maxLength":9,"pattern":"^[A-Z]"},
             "age":{"type":"integer","format":"int32","minimum":0,"maximum":120,"exclusiveMaximum":true},
             "score":{"type":"number","format":"double","minimum":0.5,"exclusiveMinimum":true},
             "tags":{"type":"array","minItems":1,"items":{"type":"string","format":"email"}},
             "home":{"$ref":"#/components/schemas/Address"}}
            """);
        document.Schema("Address")["required"].ShouldBe("""["zip"]""");
    }

    [Theory]
    [MemberData(nameof(UncertainRules))]
    public async Task A_rule_that_may_not_hold_for_a_request_constrains_nothing(string rule)
    {
        var (plain, document) = (await DocumentAsync(_ => { }), await DocumentAsync(Uncertain[rule]));

        document.ShouldBe(plain.ToJsonString());
    }

    [Fact]
    public async Task A_type_that_is_validated_in_one_place_only_is_constrained_only_there()
    {
        await using var app = await Documents.ServeAsync(
            api => api.On("people").Post((Person person) => 1).Put((List<Address> addresses) => 1),
            services: services => services.AddSingleton<IValidator<Address>>(ZipRequired()));

        var document = await app.DocumentAsync();

        Assert.Null(document.Schema("Address")["required"]);
        document.Operation("put", "/api/people").Body()["allOf"]![1].ShouldBe("""
            {"type":"array","items":{"type":"object","required":["zip"],"properties":{"zip":{"type":"string","minLength":1}}}}
            """);
    }

    [Fact]
    public async Task An_overlay_on_a_list_is_a_valid_schema()
    {
        await using var app = await Documents.ServeAsync(
            api => api.On("people").Post((Person person) => 1).Put((Team team) => 1),
            services: services => services.AddValidator<Person>(rules => rules.RuleFor(person => person.Tags).NotEmpty()));

        (await app.DocumentAsync()).Operation("post", "/api/people").Body()["allOf"]![1].ShouldBe("""
            {"type":"object","required":["tags"],"properties":{"tags":{"type":"array","minItems":1,"items":{}}}}
            """);
    }

    [Fact]
    public async Task A_validator_that_holds_itself_constrains_every_level()
    {
        await using var app = await Documents.ServeAsync(
            api => api.On("folders").Post((Folder folder) => 1),
            services: services => services.AddValidator<Folder>(rules =>
            {
                rules.RuleFor(folder => folder.Name).NotEmpty();
                rules.RuleForEach(folder => folder.Children).SetValidator(rules);
            }));

        (await app.DocumentAsync()).Schema("Folder")["required"].ShouldBe("""["name"]""");
    }

    [Theory]
    [InlineData("/api/handler")]
    [InlineData("/api/controller")]
    public async Task A_query_objects_rules_constrain_its_parameters(string path)
    {
        await using var app = await Documents.ServeAsync(
            api => api.On("handler").Get(([AsParameters] Paging paging) => 1),
            services: services => Orders.AddValidators(services.AddOnlyControllers(typeof(Pages)).Services),
            pipeline: app => app.MapControllers());

        var parameters = (await app.DocumentAsync()).Operation("get", path)["parameters"]!;

        parameters[0]!["schema"].ShouldBe("""{"type":"integer","format":"int32","minimum":1,"maximum":50}""");
        Assert.Equal(("q", 3), ((string?)parameters[1]!["name"], (int?)parameters[1]!["schema"]!["maxLength"]));
    }

    [Fact]
    public async Task A_validator_that_cannot_be_created_costs_only_its_constraints()
    {
        await using var app = await Documents.ServeAsync(
            api => api.On("people").Post((Person person) => 1),
            services: services => services.AddValidator<Person>(_ => throw new InvalidOperationException("No tenant.")));

        Assert.Null((await app.DocumentAsync()).Schema("Person")["required"]);
        Assert.Contains(app.Logs.Lines, line => line.Exception?.Message == "No tenant." && line.Text.Contains(nameof(Person)));
    }

    private static InlineValidator<Person> NameRequired() => new() { rules => rules.RuleFor(person => person.Name).NotEmpty() };

    private static InlineValidator<Address> ZipRequired() => new() { rules => rules.RuleFor(address => address.Zip).NotEmpty() };

    private static async Task<JsonNode> DocumentAsync(Action<InlineValidator<Person>> rules)
    {
        await using var app = await Documents.ServeAsync(
            api => api.On("people").Post((Person person) => 1), services: services => services.AddValidator(rules));
        var document = await app.DocumentAsync();
        Assert.Empty(app.Logs.Lines.Select(line => line.Exception).OfType<Exception>());
        return document;
    }

    internal sealed record Person(string? Name, int Age, decimal Score, List<string>? Tags, Address? Home);

    internal sealed record Team(Person Lead);

    internal sealed record Address(string? Zip);

    internal sealed record Folder(string? Name, List<Folder> Children);

    [ApiController]
    internal sealed class Pages : ControllerBase
    {
        [HttpGet("api/controller")]
        public OkResult Find([FromQuery] Paging paging) => Ok();
    }
}
