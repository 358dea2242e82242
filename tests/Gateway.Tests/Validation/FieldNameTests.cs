using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using FluentValidation;

namespace Twinwire.Tests.Validation;

public sealed class FieldNameTests
{
    [Fact]
    public async Task Keys_follow_the_naming_policy_and_attributes_and_no_key_policy_renames_them_again()
    {
        await using var app = await TestApp.StartAsync(api => api.On("orders").Post((Order order) => 1), services: services =>
            Orders.AddValidators(services.AddProblemDetails(problems => problems.CustomizeProblemDetails =
                    context => context.ProblemDetails.Extensions.Remove("trace_id"))
                .ConfigureHttpJsonOptions(json => json.SerializerOptions.PropertyNamingPolicy =
                    json.SerializerOptions.DictionaryKeyPolicy = JsonNamingPolicy.SnakeCaseLower)));
        var order = JsonNode.Parse("""{"SKU":"long","order_lines":[{"unit_price":1},{"unit_price":0}]}""");

        Assert.Equal(
            ["customer_name", "SKU", "order_lines[1].unit_price"], await app.RefusedFieldsAsync("POST", "orders", order));
    }

    [Theory]
    [InlineData(false, "pageSize")]
    [InlineData(true, "PageSize")]
    public async Task A_querys_keys_are_names_that_bind(bool snakeCase, string size)
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("pages").Get(([AsParameters] Paging paging) => 1), services: services =>
            Orders.AddValidators(services.ConfigureHttpJsonOptions(json =>
                json.SerializerOptions.PropertyNamingPolicy =
                    snakeCase ? JsonNamingPolicy.SnakeCaseLower : JsonNamingPolicy.CamelCase)));

        Assert.Equal([size, "q"], await app.RefusedFieldsAsync("GET", "pages?pageSize=99&q=long"));
        Assert.Equal(200, (await app.AskAsync("GET", $"pages?{size}=5&q=ok")).Status);
    }

    [Fact]
    public async Task A_body_inside_a_parameter_object_is_reported_once_and_without_the_members_name()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("orders/{id}").Put(([AsParameters] Change change) => 1), services: services =>
            Orders.AddValidators(services.AddValidator<Change>(rules =>
            {
                rules.RuleFor(change => change.Id).GreaterThan(0);
                rules.RuleFor(change => change.Body.CustomerName).NotEmpty().WithMessage("Name it.");
            })));

        var errors = (await app.AskAsync("PUT", "orders/0", new { sku = "long" })).Body!["errors"]!.AsObject();

        Assert.Equal(["id", "customerName", "SKU"], errors.Select(field => field.Key));
        Assert.Single(errors["customerName"]!.AsArray());
    }

    [Theory]
    [InlineData("array", """[{"customerName":"Ann"},{},null]""", "[1].customerName [2]")]
    [InlineData("optional", """[null,{}]""", "[1].customerName")]
    [InlineData("nested", """[[],[{}]]""", "[1][0].customerName")]
    [InlineData("map", """{"First":{}}""", "First.customerName")]
    [InlineData("lines", """[{"unitPrice":1},{"unitPrice":0}]""", "[1].unitPrice")]
    [InlineData("subtype", """{"$type":"card","pan":""}""", "pan")]
    public async Task Items_and_subtypes_are_validated(string path, string body, string fields)
    {
        await using var app = await TestApp.StartAsync(
            api =>
            {
                api.On("array").Post((Order[] orders) => 1);
                api.On("optional").Post((IReadOnlyList<Order?> orders) => 1);
                api.On("nested").Post((List<List<Order>> orders) => 1);
                api.On("map").Post((Dictionary<string, Order> orders) => 1);
                api.On("lines").Post((List<Line> lines) => 1);
                api.On("subtype").Post((Payment payment) => 1);
            },
            services: services => Orders.AddValidators(services
                .AddValidator<Card>(rules => rules.RuleFor(card => card.Number).NotEmpty())
                .AddValidator<List<Line>>(rules =>
                    rules.RuleForEach(lines => lines).ChildRules(line => line.RuleFor(each => each.UnitPrice).GreaterThan(0)))));

        Assert.Equal(fields.Split(' '), await app.RefusedFieldsAsync("POST", path, JsonNode.Parse(body)));
    }

    [Fact]
    public async Task A_long_list_of_bad_items_gets_a_bounded_answer()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("orders").Post((Order[] orders) => 1), services: Orders.AddValidators);

        Assert.Equal(200, (await app.RefusedFieldsAsync("POST", "orders", Enumerable.Repeat(new { }, 5000))).Length);
    }

    internal sealed record Change(int Id, Order Body);

    [JsonDerivedType(typeof(Card), "card")]
    internal abstract record Payment;

    internal sealed record Card([property: JsonPropertyName("pan")] string Number) : Payment;
}
