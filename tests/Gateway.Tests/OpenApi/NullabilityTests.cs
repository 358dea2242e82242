using FluentValidation;
using Microsoft.AspNetCore.Http.HttpResults;
using Twinwire.Tests.Validation;

namespace Twinwire.Tests.OpenApi;

public sealed class NullabilityTests
{
    private const string Sure = """{"$ref":"#/components/schemas/Line"}""";
    private const string Maybe = $$"""{"anyOf":[{{Sure}}],"nullable":true}""";

    [Fact]
    public async Task Items_may_be_null_where_they_are_declared_so()
    {
        await using var app = await Documents.ServeAsync(
            api => api.On("shelves")
                .Post((Shelf shelf) => new Page<Line>([]))
                .Put(Task<Ok<Line?[]>> (List<Line?> lines) => Task.FromResult(TypedResults.Ok(lines.ToArray())))
                .Patch((List<Line> lines) => lines),
            services => services.AddValidator<Shelf>(rules => rules.RuleForEach(shelf => shelf.Guarded).NotNull()));

        var document = await app.DocumentAsync();

        var members = document.Schema("Shelf")["properties"]!;
        members["sure"]!["items"].ShouldBe(Sure);
        members["guarded"]!["items"].ShouldBe(Sure);
        members["maybe"]!["items"].ShouldBe(Maybe);
        members["named"]!["additionalProperties"]!["items"].ShouldBe(Maybe);
        members["words"]!["items"].ShouldBe("""{"type":"string","nullable":true}""");
        document.Schema("LinePage")["properties"]!["items"]!["items"].ShouldBe(Sure);
        foreach (var (method, items) in new[] { ("put", Maybe), ("patch", Sure) })
        {
            var operation = document.Operation(method, "/api/shelves");
            operation.Body()["items"].ShouldBe(items);
            operation["responses"]!["200"]!["content"]!["application/json"]!["schema"]!["items"].ShouldBe(items);
        }
    }

    [Fact]
    public async Task Rules_that_hold_in_one_place_only_let_a_null_pass_as_their_validator_does()
    {
        var positive = new InlineValidator<Line?> { rules => rules.RuleFor(line => line!.UnitPrice).GreaterThan(0) };
        await using var app = await Documents.ServeAsync(
            api => api.On("shelves").Post((Shelf shelf) => 1),
            services => services.AddValidator<Shelf>(rules =>
            {
                rules.RuleFor(shelf => shelf.Top).SetValidator(positive);
                rules.RuleForEach(shelf => shelf.Maybe).SetValidator(positive);
            }));

        var overlay = (await app.DocumentAsync()).Operation("post", "/api/shelves").Body()["allOf"]![1]!["properties"]!;

        Assert.All([overlay["top"]!, overlay["maybe"]!["items"]!], place =>
        {
            Assert.True((bool?)place["nullable"]);
            Assert.Equal(["unitPrice"], place["properties"].Keys());
        });
    }

    private sealed record Shelf(
        Line? Top, List<Line> Sure, List<Line?> Maybe, Line?[] Guarded, Dictionary<string, Line?[]> Named, string?[] Words);

    private sealed record Page<T>(List<T> Items);
}
