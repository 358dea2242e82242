using System.Text;
using CsCheck;
using static Twinwire.Protocol.Tests.Patching.Patches;

namespace Twinwire.Protocol.Tests.Patching;

public class DiffPropertyTests
{
    [Fact]
    public void Applying_the_diff_of_a_revision_gives_the_revision()
    {
        var used = new List<string>();

        JsonSample.Revisions.Check(5_000, pair => used.AddRange(Operations(CheckedDiff($"{pair.Before}", $"{pair.After}"))));

        Assert.Equal(["add", "move", "remove", "replace"], used.Distinct().Order());
        Assert.All(used.CountBy(op => op), count => Assert.True(count.Value > 300, $"Only {count} were tried."));
    }

    [Fact]
    public void Applying_the_diff_of_unrelated_values_gives_the_second() =>
        Gen.Select(JsonSample.Values, JsonSample.Values).Check(2_000, pair => CheckedDiff($"{pair.Item1}", $"{pair.Item2}"));

    [Fact]
    public void White_space_on_either_side_does_not_mislead()
    {
        var spaces = Gen.OneOf("", " ", "\r\n\t");
        Gen.Select(JsonSample.Revisions, spaces, spaces).Check(2_000, sample =>
        {
            var ((before, after), first, second) = sample;
            CheckedDiff(first + before.Write(first), after.Write(second) + second);
        });
    }

    [Fact]
    public void Lists_with_repeated_rows_come_out_byte_for_byte()
    {
        var lists = Gen.Int[1, 40].Select(kinds => Gen.Int[0, kinds].Array[0, 80]).SelectMany(list => Gen.Select(list, list));
        lists.Check(3_000, pair =>
        {
            var (before, after) = (List(pair.Item1), List(pair.Item2));
            Assert.Equal(after, Apply(before, Diff(before, after)!));
        });
    }

    [Fact]
    public void Shuffled_and_edited_rows_come_out_byte_for_byte()
    {
        var rows = Gen.Select(Gen.Int[0, 30], Gen.Int[0, 2], (id, state) =>
            $$"""{"id":{{id}},"name":"The row that has the number {{id}}","state":{{state}}}""").Array[0, 30];
        Gen.Select(rows, rows).Check(2_000, pair =>
        {
            var (before, after) = (List(pair.Item1), List(pair.Item2));
            Assert.Equal(after, Apply(before, Diff(before, after)!));
        });
    }

    [Fact]
    public void A_client_that_only_ever_gets_patches_stays_current() =>
        JsonSample.Revisions.Array[4].Check(500, revisions =>
        {
            var (sent, held) = ("{}", "{}");
            foreach (var next in revisions.SelectMany(pair => new[] { $"{pair.Before}", $"{pair.After}" }))
            {
                (sent, held) = (next, Apply(held, Diff(sent, next)!)!);
                Assert.Equal(Canonical(sent), Canonical(held));
            }
        });

    [Fact]
    public void A_patch_made_under_a_limit_keeps_to_it_and_is_still_right() =>
        Gen.Select(JsonSample.Revisions, Gen.Int[0, 600]).Check(3_000, sample =>
        {
            var (before, after, limit) = ($"{sample.Item1.Before}", $"{sample.Item1.After}", sample.Item2);
            if (Diff(before, after, limit) is { } patch)
            {
                Assert.InRange(Encoding.UTF8.GetByteCount(patch), 2, limit);
                Assert.Equal(Canonical(after), Canonical(Apply(before, patch)!));
            }
        });

    [Fact]
    public void Equal_inputs_give_no_operations() =>
        JsonSample.Values.Check(500, value => Assert.Equal("[]", Diff($"{value}", $"{value}", maxBytes: 2)));
}
