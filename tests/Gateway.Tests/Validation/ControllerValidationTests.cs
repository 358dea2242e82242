using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Microsoft.AspNetCore.Mvc;

namespace Twinwire.Tests.Validation;

public sealed class ControllerValidationTests
{
    [Theory]
    [InlineData("automatic")]
    [InlineData("plain")]
    public async Task A_body_is_refused_under_the_names_of_MVCs_own_JSON_settings(string path)
    {
        await using var app = await StartAsync();
        var order = new { order_lines = new[] { new { unit_price = 0 } } };

        var (status, problem) = await app.AskAsync("POST", path, order);

        Assert.Equal((400, "customized"), (status, (string?)problem!["instance"]));
        Assert.Equal(["customer_name", "order_lines[0].unit_price"], problem["errors"]!.AsObject().Select(field => field.Key));
        Assert.Equal("""["Name it."]""", problem["errors"]!["customer_name"]!.ToJsonString());
        Assert.Equal(200, (await app.AskAsync("POST", path, new { customer_name = "Ann" })).Status);
    }

    [Fact]
    public async Task Lists_and_query_objects_are_validated_and_services_are_not()
    {
        await using var app = await StartAsync();

        Assert.Equal(["[0].customer_name"], await app.RefusedFieldsAsync("PUT", "automatic", new[] { new { } }));
        Assert.Equal(["PageSize", "q"], await app.RefusedFieldsAsync("GET", "automatic?pageSize=0&q=long"));
        Assert.Equal(200, (await app.AskAsync("GET", "automatic?pageSize=1")).Status);
    }

    [Fact]
    public async Task A_value_that_does_not_bind_is_named_beside_the_rule_that_its_default_breaks()
    {
        await using var app = await StartAsync();

        var errors = (await app.AskAsync("GET", "automatic?pageSize=many")).Body!["errors"]!;

        Assert.Contains("many", errors["PageSize"]!.ToJsonString());
    }

    [Fact]
    public async Task The_same_action_is_not_validated_outside_the_prefix()
    {
        await using var app = await StartAsync();

        Assert.Equal(HttpStatusCode.OK, (await app.Http.PostAsJsonAsync("/outside", new { customer_name = "" })).StatusCode);
    }

    private static Task<TestApp> StartAsync() => TestApp.StartAsync(
        _ => { },
        services: services =>
        {
            services.AddOnlyControllers(typeof(Automatic), typeof(Plain))
                .AddJsonOptions(json => json.JsonSerializerOptions.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower);
            services.AddProblemDetails(problems =>
                problems.CustomizeProblemDetails = each => each.ProblemDetails.Instance = "customized");
            Orders.AddValidators(services.AddSingleton(new Order("", null, null)));
        },
        pipeline: app => app.MapControllers());

    [ApiController]
    [Route("api/automatic")]
    [Produces("application/json")]
    internal sealed class Automatic : ControllerBase
    {
        [HttpPost]
        public OkResult Add([FromBody] Order order) => Ok();

        [HttpPut]
        public OkResult AddAll(List<Order> orders) => Ok();

        [HttpGet]
        public OkResult Find([FromQuery] Paging paging, [FromServices] Order named, Order inferred) => Ok();
    }

    internal sealed class Plain : ControllerBase
    {
        [HttpPost("api/plain")]
        [HttpPost("outside")]
        public OkResult Add([FromBody] Order order) => Ok();
    }
}
