using System.Net;
using System.Net.Http.Json;
using FluentValidation;
using Microsoft.AspNetCore.Mvc;

namespace Twinwire.Tests.Validation;

public sealed class HandlerValidationTests
{
    [Theory]
    [InlineData("event")]
    [InlineData("group")]
    [InlineData("nested/event")]
    [InlineData("app")]
    [InlineData("other/group")]
    [InlineData("by-parameter")]
    public async Task A_validator_guards_a_handler_below_the_prefix_however_it_was_mapped(string path)
    {
        var runs = 0;
        int Handle(Order order) => Interlocked.Increment(ref runs) * 0;
        await using var app = await TestApp.StartAsync(
            api =>
            {
                api.On("event").Post(Handle);
                api.MapPost("group", Handle);
                api.MapGroup("nested").On("event").Any(Handle);
            },
            services: Orders.AddValidators,
            pipeline: app =>
            {
                app.MapPost("/API/app", Handle);
                app.MapGroup("/api/other").MapPost("group", Handle);
                app.MapPost("/{area}/by-parameter", Handle);
            });

        var (status, problem) = await app.AskAsync("POST", path, Orders.Bad);

        Assert.Equal((400, 0), (status, runs));
        Assert.Equal("""{"customerName":["Name it."]}""", problem!["errors"]!.ToJsonString());
        Assert.Equal((200, 2), ((await app.AskAsync("POST", path, Orders.Good)).Status, runs));
    }

    [Theory]
    [InlineData("/outside")]
    [InlineData("/apiary/outside")]
    [InlineData("/elsewhere/by-parameter")]
    [InlineData("/api/disabled")]
    public async Task Nothing_is_validated_outside_the_prefix_or_where_it_is_disabled(string path)
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("disabled").Post((Order order) => 1).DisableValidation(),
            services: Orders.AddValidators,
            pipeline: app => Array.ForEach(
                ["/outside", "/apiary/outside", "/{area}/by-parameter"], route => app.MapPost(route, (Order order) => 1)));

        Assert.Equal(HttpStatusCode.OK, (await app.Http.PostAsJsonAsync(path, Orders.Bad)).StatusCode);
    }

    [Fact]
    public async Task Handlers_mapped_on_the_app_keep_their_own_closures_and_filters()
    {
        await using var app = await TestApp.StartAsync(_ => { }, services: Orders.AddValidators, pipeline: app =>
        {
            foreach (var (host, number) in new[] { ("elsewhere.test", 1), ("127.0.0.1", 2), ("other.test", 3) })
            {
                app.MapPost("/api/orders", (Order order) => number).RequireHost(host)
                    .AddEndpointFilter(async (invocation, next) => (int)(await next(invocation))! * 10);
            }
        });

        Assert.Equal(20, (int)(await app.AskAsync("POST", "orders", Orders.Good)).Body!);
    }

    [Fact]
    public async Task A_handler_that_validation_cannot_reach_fails_instead_of_running_unvalidated()
    {
        await using var app = await TestApp.StartAsync(_ => { }, services: Orders.AddValidators, pipeline: app =>
            app.Map("/branch", branch => branch.UseRouting().UseEndpoints(routes =>
            {
                routes.MapGateway("/inner").MapPost("grouped", (Order order) => 1);
                routes.MapPost("/inner/loose", (Order order) => 1);
            })));

        Assert.Equal(400, (int)(await app.Http.PostAsJsonAsync("/branch/inner/grouped", Orders.Bad)).StatusCode);
        Assert.Equal(500, (int)(await app.Http.PostAsJsonAsync("/branch/inner/loose", Orders.Bad)).StatusCode);
        Assert.Contains("Map the endpoint on the group", Assert.Single(app.Logs.Errors).Exception!.Message);
    }

    [Fact]
    public async Task An_events_filters_run_first_and_may_answer_or_repair_the_request()
    {
        await using var app = await TestApp.StartAsync(
            api =>
            {
                api.On("closed").Post((Order order) => 1).Any((Order order) => 1)
                    .Use((_, _) => new(Results.Json(0, statusCode: 423)));
                api.On("repaired").Post((Order order) => 1).Use((invocation, next) =>
                {
                    invocation.Arguments[0] = new Order("Guest", null, null);
                    return next(invocation);
                });
            },
            services: Orders.AddValidators);

        Assert.Equal(423, (await app.AskAsync("POST", "closed", Orders.Bad)).Status);
        Assert.Equal(423, (await app.AskAsync("PUT", "closed", Orders.Bad)).Status);
        Assert.Equal(200, (await app.AskAsync("POST", "repaired", Orders.Bad)).Status);
    }

    [Fact]
    public async Task An_async_rule_shares_the_handlers_scope()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("orders").Post((Order order, Seen seen) => seen.Names),
            services: services => services.AddScoped<Seen>().AddScoped<IValidator<Order>, NameLookUp>(),
            environment: "Development");

        Assert.Equal("""["Ann"]""", (await app.AskAsync("POST", "orders", Orders.Good)).Body!.ToJsonString());
        Assert.Equal(["customerName"], await app.RefusedFieldsAsync("POST", "orders", new { customerName = "Taken" }));
    }

    [Fact]
    public async Task Cancelling_a_call_cancels_its_async_rule()
    {
        var waiting = new TaskCompletionSource<Task>();
        await using var app = await TestApp.StartAsync(
            api => api.On("orders").Post((Order order) => 1),
            services: services =>
                services.AddValidator<Order>(rules => rules.RuleFor(order => order).CustomAsync((_, _, cancel) =>
            {
                var forever = Task.Delay(Timeout.Infinite, cancel);
                waiting.SetResult(forever);
                return forever;
            })));
        using var socket = await RawSocket.ConnectAsync(app.Url);

        await socket.SendAsync(new { id = 1, method = "POST", path = "orders", body = Orders.Good });
        var rule = await waiting.Task.InTime();
        await socket.SendAsync(new { type = "cancel", id = 1 });

        await Assert.ThrowsAsync<TaskCanceledException>(rule.InTime);
    }

    [Fact]
    public async Task A_service_is_never_validated_but_a_body_of_its_type_is()
    {
        var invalid = new Order("", null, null);
        await using var app = await TestApp.StartAsync(
            api =>
            {
                api.On("services").Post((Order plain, [FromKeyedServices("a")] Order keyed, IEnumerable<Order> all) => 1);
                api.On("wrapped").Post(([AsParameters] Wrapped wrapped) => 1);
                api.On("body").Post(([FromBody] Order order) => 1);
            },
            services: services => Orders.AddValidators(services.AddSingleton(invalid).AddKeyedSingleton("a", invalid)));

        Assert.Equal(200, (await app.AskAsync("POST", "services")).Status);
        Assert.Equal(200, (await app.AskAsync("POST", "wrapped")).Status);
        Assert.Equal(["customerName"], await app.RefusedFieldsAsync("POST", "body", Orders.Bad));
    }

    [Fact]
    public async Task Input_that_does_not_bind_is_not_blamed_on_a_rule_and_an_optional_body_may_be_absent()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("optional").Post((Order? order) => 1),
            services: Orders.AddValidators,
            pipeline: app => app.MapGet("/api/pages", ([AsParameters] Paging paging) => 1));

        var (status, problem) = await app.AskAsync("GET", "pages?pageSize=many");

        Assert.Equal((400, null), (status, problem!["errors"]));
        Assert.Equal(200, (await app.AskAsync("POST", "optional")).Status);
    }

    [Fact]
    public async Task An_invalid_query_ends_a_subscription_with_the_problem()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("pages").Get(([AsParameters] Paging paging) => 1).Snapshot(), services: Orders.AddValidators);
        using var socket = await RawSocket.ConnectAsync(app.Url);

        var end = await socket.SubscribeAsync(1, "pages?pageSize=0");

        Assert.Equal(("end", 400, "validation_failed"), (end.Type(), end.Status(), end.Problem()));
    }

    [Fact]
    public async Task A_handler_without_a_validator_gets_no_filter()
    {
        var wrapped = new Dictionary<Type, bool>();
        await using var app = await TestApp.StartAsync(
            api =>
            {
                api.On("orders").Post((Order order) => 1);
                api.On("lines").Post((Line line) => 1);

                // The first factory is called last, and so is handed whatever the others have built.
                ((IEndpointConventionBuilder)api).Add(endpoint => endpoint.FilterFactories.Insert(0, (context, next) =>
                {
                    var isOurs = next.Method.DeclaringType?.Assembly == typeof(IGateway).Assembly;
                    wrapped[context.MethodInfo.GetParameters()[0].ParameterType] = isOurs;
                    return next;
                }));
            },
            services: Orders.AddValidators);

        Assert.Equal((true, false), (wrapped[typeof(Order)], wrapped[typeof(Line)]));
    }

    internal sealed record Wrapped(Order Service);

    private sealed class Seen
    {
        public List<string> Names { get; } = [];
    }

    private sealed class NameLookUp : AbstractValidator<Order>
    {
        public NameLookUp(Seen seen) => RuleFor(order => order.CustomerName).MustAsync(async (name, _) =>
        {
            await Task.Yield();
            seen.Names.Add(name);
            return name != "Taken";
        });
    }
}
