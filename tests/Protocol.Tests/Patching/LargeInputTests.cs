using static Twinwire.Protocol.Tests.Patching.Patches;

namespace Twinwire.Protocol.Tests.Patching;

/// <summary>These inputs are large enough that quadratic work would not finish, and recursion would overflow the stack.</summary>
public class LargeInputTests
{
    private const int Many = 200_000;

    private static IEnumerable<int> Numbers => Enumerable.Range(0, Many);

    [Theory]
    [InlineData("[", "]")]
    [InlineData("""{"a":""", "}")]
    [InlineData("[0,", ",0]")]
    public void A_change_at_the_bottom_of_deep_nesting_is_found(string open, string close) =>
        AssertRoundTrip(Repeat(open) + "1" + Repeat(close), Repeat(open) + "2" + Repeat(close));

    [Fact]
    public void Deep_nesting_may_change_at_every_level() =>
        AssertRoundTrip(Repeat("[1,") + "1" + Repeat(",1]"), Repeat("[2,") + "2" + Repeat(",2]"));

    [Fact]
    public void A_reversed_array_is_all_moves() => Assert.Equal(
        Enumerable.Repeat("move", Many - 1), Operations(AssertRoundTrip(List(Numbers), List(Numbers.Reverse()))));

    [Fact]
    public void Shuffled_and_edited_rows_are_matched() => AssertRoundTrip(
        List(Numbers.Select(id => $$"""{"id":{{id}},"v":0}""")),
        List(Numbers.Select(id => $$"""{"id":{{id * 7919L % Many}},"v":1}""")));

    [Fact]
    public void Identical_elements_between_changes_are_left_alone()
    {
        var patch = AssertRoundTrip($"[1,{Repeat("0,")}2]", $"[3,{Repeat("0,")}0,4]");

        Assert.Equal(3, Operations(patch).Length);
    }

    [Fact]
    public void Two_kinds_of_element_may_be_regrouped() =>
        AssertRoundTrip(List(Numbers.Select(n => n % 2)), List(Numbers.Select(n => n % 2).Order()));

    [Fact]
    public void A_huge_object_in_another_order_differs_only_where_it_changed()
    {
        var before = Map(Numbers.Select(n => $"\"k{n}\":0"));
        var after = Map(Numbers.Reverse().Select(n => $"\"k{n}\":{(n == 77 ? 1 : 0)}"));

        Assert.Equal("""[{"op":"replace","path":"/k77","value":1}]""", Diff(before, after));
    }

    [Fact]
    public void A_huge_key_is_not_repeated_for_every_change_below_it()
    {
        var key = Repeat("key");

        var patch = AssertRoundTrip($"{{\"{key}\":[{Repeat("[0,0],")}0]}}", $"{{\"{key}\":[{Repeat("[1,1],")}0]}}");

        Assert.Equal(["replace"], Operations(patch));
    }

    // With 32-bit hashes, about nine of these old keys collide with a new one on each run.
    [Fact]
    public void Keys_whose_hashes_collide_are_still_told_apart()
    {
        var patch = AssertRoundTrip(Map(Numbers.Select(n => $"\"old{n}\":0")), Map(Numbers.Select(n => $"\"new{n}\":0")));

        Assert.Equal(2 * Many, Operations(patch).Length);
    }

    [Fact]
    public void A_patch_that_will_not_pay_is_refused()
    {
        var after = List(Numbers.Reverse());

        Assert.Null(Diff(List(Numbers), after, after.Length));
    }

    [Fact]
    public void Many_operations_at_the_front_of_a_long_array_apply()
    {
        var additions = Numbers.Select(n => $$"""{"op":"add","path":"/0","value":{{n}}}""");
        var removals = Numbers.Select(_ => $$"""{"op":"remove","path":"/{{Many}}"}""");

        Assert.Equal(List(Numbers.Reverse()), Apply(List(Numbers), List(additions.Concat(removals))));
    }

    [Fact]
    public void An_array_can_be_emptied_and_filled_again()
    {
        var removals = Enumerable.Repeat("""{"op":"remove","path":"/0"}""", 10_000);
        var additions = Numbers.Take(10_000).Select(n => $$"""{"op":"add","path":"/-","value":{{n}}}""");

        Assert.Equal(List(Numbers.Take(10_000)), Apply(List(new int[10_000]), List(removals.Concat(additions))));
    }

    [Fact]
    public void Operations_apply_at_any_depth()
    {
        static string Nest(int value) => $"{Repeat("[")}{value}{Repeat("]")}";
        var patch = $$"""
            [{"op":"replace","path":"{{Repeat("/0")}}","value":2},{"op":"test","path":"","value":{{Nest(2)}}},
             {"op":"copy","from":"","path":""}]
            """;

        Assert.Equal(Nest(2), Apply(Nest(1), patch));
    }

    [Fact]
    public void Copies_that_double_the_document_are_refused()
    {
        const string Double = """{"op":"copy","from":"","path":"/-"}""";

        Assert.NotNull(Apply("[1]", List(Enumerable.Repeat(Double, 10))));
        Assert.Null(Apply("[1]", List(Enumerable.Repeat(Double, 60))));
    }

    [Theory]
    [InlineData("""{"op":"copy","from":"/0","path":"/-"}""")]
    [InlineData("""{"op":"test","path":"/0","value":1}""")]
    public void Short_operations_cannot_go_through_a_large_value_without_end(string operation)
    {
        var document = $"[1.{Repeat("0")}]";

        Assert.NotNull(Apply(document, List(Enumerable.Repeat(operation, 4))));
        Assert.Null(Apply(document, List(Enumerable.Repeat(operation, Many))));
    }

    private static string Repeat(string text) => string.Concat(Enumerable.Repeat(text, Many));

    private static string AssertRoundTrip(string before, string after)
    {
        var patch = Diff(before, after);
        Assert.NotNull(patch);
        Assert.Equal(after, Apply(before, patch));
        return patch;
    }
}
