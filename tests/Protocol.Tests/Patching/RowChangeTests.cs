using CsCheck;
using static Twinwire.Protocol.Tests.Patching.Patches;

namespace Twinwire.Protocol.Tests.Patching;

public class RowChangeTests
{
    private static readonly string[] Rows = [.. Enumerable.Range(0, 200).Select(id => Row(id))];

    public static TheoryData<int> Positions => [0, 1, 57, 100, 198, 199];

    public static MatrixTheoryData<int, int> Journeys => new([0, 1, 57, 199], [2, 56, 58, 198]);

    [Theory]
    [MemberData(nameof(Positions))]
    public void An_edit_names_only_its_field(int at) => Assert.Equal(
        $$"""[{"op":"replace","path":"/{{at}}/done","value":true}]""",
        CheckedDiff(List(Rows), List(Move(Rows, at, at, Row(at, done: true)))));

    [Theory]
    [MemberData(nameof(Positions))]
    [InlineData(200)]
    public void An_insertion_is_one_add(int at) => Assert.Equal(
        $$"""[{"op":"add","path":"/{{at}}","value":{{Row(900)}}}]""",
        CheckedDiff(List(Rows), List([.. Rows[..at], Row(900), .. Rows[at..]])));

    [Theory]
    [MemberData(nameof(Positions))]
    public void A_removal_is_one_remove(int at) => Assert.Equal(
        $$"""[{"op":"remove","path":"/{{at}}"}]""",
        CheckedDiff(List(Rows), List([.. Rows[..at], .. Rows[(at + 1)..]])));

    [Theory]
    [MemberData(nameof(Journeys))]
    [InlineData(0, 199)]
    [InlineData(199, 0)]
    public void A_move_is_one_move(int from, int to) =>
        Assert.Equal(["move"], Operations(CheckedDiff(List(Rows), List(Move(Rows, from, to, Rows[from])))));

    [Theory]
    [MemberData(nameof(Journeys))]
    [InlineData(0, 199)]
    [InlineData(199, 0)]
    public void A_row_that_is_edited_and_moved_is_not_sent_again(int from, int to)
    {
        var patch = CheckedDiff(List(Rows), List(Move(Rows, from, to, Row(from, done: true))));

        Assert.Equal(["move", "replace"], Operations(patch).Order());
        Assert.InRange(patch.Length, 0, 92);
    }

    [Theory]
    [MemberData(nameof(Journeys))]
    public void A_list_inside_an_object_costs_only_a_longer_path(int from, int to)
    {
        static string Page(IEnumerable<string> rows) => $$"""{"total":200,"items":{{List(rows)}},"next":null}""";

        Assert.InRange(CheckedDiff(Page(Rows), Page(Move(Rows, from, to, Row(from, done: true)))).Length, 0, 110);
    }

    [Fact]
    public void A_row_is_recognised_by_fields_below_its_top_level()
    {
        var wrapped = Rows.Select(row => $$"""{"node":{{row}}}""").ToArray();

        var patch = CheckedDiff(List(wrapped), List(Move(wrapped, 7, 150, $$"""{"node":{{Row(7, done: true)}}}""")));

        Assert.Equal(
            """[{"op":"move","from":"/7","path":"/150"},{"op":"replace","path":"/150/node/done","value":true}]""", patch);
    }

    [Fact]
    public void One_change_is_one_operation_however_often_rows_repeat() =>
        Gen.Select(Gen.Int[1, 4].SelectMany(kinds => Gen.Int[0, kinds].Array[200]), Gen.Int[0, 199], Gen.Int[0, 199])
            .Check(500, sample =>
            {
                var (rows, from, to) = (sample.Item1.Select(id => Row(id)).ToArray(), sample.Item2, sample.Item3);
                string[][] revisions =
                [
                    Move(rows, from, to, rows[from]),
                    Move(rows, from, from, Row(sample.Item1[from], done: true)),
                    [.. rows[..to], rows[from], .. rows[to..]],
                    [.. rows[..from], .. rows[(from + 1)..]],
                ];
                Assert.All(revisions, next => Assert.InRange(Operations(CheckedDiff(List(rows), List(next))).Length, 0, 1));
            });

    [Fact]
    public void Several_rows_edited_and_moved_are_each_recognised()
    {
        var sorted = Enumerable.Range(0, 200).OrderBy(id => id % 40 == 3).Select(id => Row(id, done: id % 40 == 3));

        var operations = Operations(CheckedDiff(List(Rows), List(sorted)));

        Assert.Equal([.. Enumerable.Repeat("move", 5), .. Enumerable.Repeat("replace", 5)], operations.Order());
    }

    [Fact]
    public void An_insertion_does_not_shift_the_edits_of_every_other_row()
    {
        var patch = CheckedDiff(List(Rows), List([Row(900), .. Enumerable.Range(0, 200).Select(id => Row(id, done: true))]));

        Assert.Equal(["add", .. Enumerable.Repeat("replace", 200)], Operations(patch));
        Assert.DoesNotContain("Task number 1", patch);
    }

    [Fact]
    public void A_feed_drops_its_oldest_row_and_gains_a_new_one()
    {
        var patch = CheckedDiff(List(Rows), List([.. Rows[1..], """{"id":900,"title":"New","done":false}"""]));

        Assert.Equal(["remove", "add"], Operations(patch));
    }

    [Fact]
    public void A_window_over_repeating_readings_slides()
    {
        var readings = new Random(1).GetItems([18, 19, 20], 1003);

        Assert.InRange(Operations(CheckedDiff(List(readings[..1000]), List(readings[3..]))).Length, 3, 6);
    }

    [Fact]
    public void Scattered_changes_to_a_grid_cost_one_operation_each()
    {
        var cells = new Random(1).GetItems([0, 1], 100_000);

        var patch = CheckedDiff(List(cells), List(cells.Select((cell, at) => at % 100 == 0 ? 1 - cell : cell)));

        Assert.InRange(Operations(patch).Length, 1, 1000);
    }

    private static string Row(int id, bool done = false) =>
        $$"""{"id":{{id}},"title":"Task number {{id}} of many","owner":"user{{id % 7}}","done":{{(done ? "true" : "false")}}}""";

    private static string[] Move(string[] rows, int from, int to, string arrivesAs)
    {
        var moved = rows.ToList();
        moved.RemoveAt(from);
        moved.Insert(to, arrivesAs);
        return [.. moved];
    }
}
