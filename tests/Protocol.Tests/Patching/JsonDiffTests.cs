using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using CsCheck;
using static Twinwire.Protocol.Tests.Patching.Patches;

namespace Twinwire.Protocol.Tests.Patching;

public class JsonDiffTests
{
    [Theory]
    [InlineData("1.0", "1.00")]
    [InlineData("9007199254740992", "9007199254740993")]
    [InlineData("0.1234567890123456789012345678901234", "0.1234567890123456789012345678901235")]
    [InlineData("0", "-0")]
    [InlineData("100", "1E+2")]
    public void Numbers_keep_their_digits(string before, string after) => Assert.Equal(
        $$"""[{"op":"replace","path":"/n","value":{{after}}}]""",
        CheckedDiff($$"""{"n":{{before}}}""", $$"""{"n":{{after}}}"""));

    [Theory]
    [InlineData("", "/")]
    [InlineData("a/b", "/a~1b")]
    [InlineData("~1", "/~01")]
    [InlineData(@"\/\u002F\u007e", "/~1~1~0")]
    [InlineData(@"\\u002f", @"/\\u002f")]
    [InlineData(@"\\/", @"/\\~1")]
    [InlineData(@"say \""é\""\n", @"/say \""é\""\n")]
    [InlineData("__proto__", "/__proto__")]
    [InlineData("-", "/-")]
    public void Any_key_is_only_data(string key, string path)
    {
        var (one, two) = ($$"""{"{{key}}":1}""", $$"""{"{{key}}":2}""");

        Assert.Equal($$"""[{"op":"add","path":"{{path}}","value":1}]""", CheckedDiff("{}", one));
        Assert.Equal($$"""[{"op":"replace","path":"{{path}}","value":2}]""", CheckedDiff(one, two));
        Assert.Equal($$"""[{"op":"remove","path":"{{path}}"}]""", CheckedDiff(two, "{}"));
    }

    [Theory]
    [InlineData("""{"a":1,"a":2}""", """{"a":1}""")]
    [InlineData("""{"a":1,"a":2}""", "{}")]
    [InlineData("""{"a":1}""", """{"a":2,"a":1}""")]
    [InlineData("""{"b":1}""", """{"a":1,"b":1,"\u0061":2}""")]
    [InlineData("""{"\ud800":1}""", """{"\ud801":1}""")]
    public void An_object_whose_keys_are_ambiguous_is_replaced_whole(string before, string after) =>
        Assert.Equal($$"""[{"op":"replace","path":"","value":{{after}}}]""", Diff(before, after));

    [Theory]
    [InlineData("""{"a":1,"b":[2,3]}""", """{"b":[2,3],"a":1}""")]
    [InlineData("""{"a":[{"b":1},[2,3]]}""", """ { "a" : [ { "b": 1 }, [2, 3] ] } """)]
    [InlineData("""{"a":1}""", """{"\u0061":1}""")]
    public void Member_order_and_layout_are_no_change(string before, string after) => Assert.Equal("[]", Diff(before, after));

    [Theory]
    [InlineData("1", "2")]
    [InlineData("[]", "{}")]
    [InlineData("""{"a":1}""", "null")]
    public void A_root_of_another_kind_is_replaced(string before, string after) =>
        Assert.Equal($$"""[{"op":"replace","path":"","value":{{after}}}]""", CheckedDiff(before, after));

    [Fact]
    public void A_part_that_is_cheaper_to_send_than_to_edit_is_replaced() => Assert.Equal(
        """[{"op":"replace","path":"/at","value":{"x":3,"y":4}}]""",
        CheckedDiff("""{"at":{"x":1,"y":2}}""", """{"at":{"x":3,"y":4}}"""));

    [Fact]
    public void The_limit_is_exact_to_the_byte()
    {
        var (before, after) = (List(Enumerable.Range(0, 100)), List(Enumerable.Range(2, 100)));
        var patch = CheckedDiff(before, after);

        Assert.Equal(patch, Diff(before, after, patch.Length));
        Assert.Null(Diff(before, after, patch.Length - 1));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0)]
    [InlineData(int.MinValue)]
    public void No_patch_fits_in_less_than_two_bytes(int limit) => Assert.Null(Diff("1", "1", limit));

    [Theory]
    [InlineData("")]
    [InlineData(" ")]
    [InlineData("[1,]")]
    [InlineData("""[{"a long enough name":"to be skipped"}""")]
    [InlineData("""[{"a long enough name":"to be skipped"}]]""")]
    [InlineData("""[1 {"a long enough name":"to be skipped"}]""")]
    [InlineData("\uFEFF[]")]
    public void Invalid_JSON_on_either_side_is_refused(string invalid)
    {
        const string Valid = """[{"a long enough name":"to be skipped"}]""";

        Assert.Null(Diff(Valid, invalid));
        Assert.Null(Diff(invalid, Valid));
        Assert.Null(Diff(invalid, invalid));
    }

    [Fact]
    public void Skipping_unchanged_parts_never_lets_damage_through() =>
        JsonSample.Values.SelectMany(value => Gen.Select(Gen.Const($"{value}"), Gen.Const($"{value}").Damaged()))
            .Check(10_000, sample =>
            {
                var (before, after) = (Encoding.UTF8.GetBytes(sample.Item1), sample.Item2);

                Assert.Equal(IsJson(after), JsonDiff.TryCreate(before, after, int.MaxValue, out var patch));
                Assert.True(patch is null || JsonPatch.TryApply(before, patch, out _));
            });

    [Fact]
    public void Scratch_memory_is_reused()
    {
        var rows = Enumerable.Range(0, 2_000).Select(id => $$"""{"id":{{id}},"title":"Task number {{id}}"}""").ToArray();
        var (before, after) = (Encoding.UTF8.GetBytes(List(rows)), Encoding.UTF8.GetBytes(List([.. rows[1..], rows[0]])));

        // The least of several runs, because the pool is shared with other tests and may be trimmed at any time.
        var allocated = Enumerable.Range(0, 10).Min(run =>
        {
            var start = GC.GetAllocatedBytesForCurrentThread();
            Assert.True(JsonDiff.TryCreate(before, after, after.Length, out _));
            return GC.GetAllocatedBytesForCurrentThread() - start;
        });

        Assert.InRange(allocated, 0, 1024);
    }

    private static bool IsJson(byte[] text) =>
        Utf8.IsValid(text) && Record.Exception(() => JsonDocument.Parse(text).Dispose()) is null;
}
