using Microsoft.AspNetCore.Routing.Patterns;
using Twinwire.Tests.Dispatch;

namespace Twinwire.Tests.Endpoints;

public sealed class GatewayEventTests
{
    [Fact]
    public async Task A_malformed_name_is_reported_by_the_call_that_gave_it()
    {
        var name = string.Concat("todos/{", "id");

        await using var app = await TestApp.StartAsync(api => Assert.Throws<RoutePatternException>(() => api.On(name)));
    }

    [Fact]
    public async Task A_filter_sees_bound_arguments_and_belongs_to_its_own_event_alone()
    {
        await using var app = await TestApp.StartAsync(api =>
        {
            api.On("numbers/{n:int}").Use(new Doubling()).Get((int n) => n);
            api.On("numbers/{n:int}/same").Get((int n) => n);
        });
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal("8", (await wires.BothAsync("GET numbers/4")).Body);
        Assert.Equal("4", (await wires.BothAsync("GET numbers/4/same")).Body);
    }

    [Fact]
    public async Task A_convention_on_the_event_covers_methods_added_before_and_after_it()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("x").Get(() => 1).RequireAuthorization().Post(() => 2).Put(() => 3, put => put.AllowAnonymous()),
            services: Tokens.AddTo);
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal(401, (await wires.BothAsync("GET x")).Status);
        Assert.Equal(401, (await wires.BothAsync("POST x")).Status);
        Assert.Equal(200, (await wires.BothAsync("PUT x")).Status);
    }

    [Fact]
    public async Task Any_does_not_stand_in_for_a_method_whose_own_handler_refuses_the_content_type()
    {
        await using var app = await TestApp.StartAsync(api => api.On("x").Any(() => "any").Put((int[] numbers) => "own"));
        using var wires = await Wires.OpenAsync(app);

        Assert.Equal(415, (await wires.BothAsync("PUT x", "1", "Content-Type: text/plain")).Status);
        Assert.Equal("any", (await wires.BothAsync("POST x", "1", "Content-Type: text/plain")).Body);
    }

    private sealed class Doubling : IEndpointFilter
    {
        public ValueTask<object?> InvokeAsync(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
        {
            context.Arguments[0] = 2 * context.GetArgument<int>(0);
            return next(context);
        }
    }
}
