using System.Text;
using Twinwire.Dispatch;
using Twinwire.Protocol;
using Twinwire.Snapshots;

namespace Twinwire.Tests.Snapshots;

public sealed class SnapshotValueTests
{
    [Fact]
    public void Stragglers_with_old_bases_do_not_stop_the_others_from_sharing_a_diff()
    {
        var newest = Value(200, 100);
        for (var old = 0; old < 20; old++)
        {
            Assert.NotNull(newest.PatchFrom(Value(200, old), int.MaxValue));
        }

        Assert.Same(newest.PatchFrom(Value(200, 99), int.MaxValue), newest.PatchFrom(Value(200, 99), int.MaxValue));
    }

    [Fact]
    public void The_tag_follows_the_status_and_the_body_of_a_404_that_is_no_problem() =>
        Assert.Distinct(new[] { Value(200, 1), Value(200, 2), Value(404, 1), Value(404, 2) }.Select(value => value.ETag));

    [Fact]
    public void Equal_results_share_one_value_and_results_that_only_share_a_tag_do_not()
    {
        var values = new RecentValues();
        var problem = values.Of(Result(404, 1, "application/problem+json"));

        var otherProblem = values.Of(Result(404, 2, "application/problem+json"));

        Assert.Equal(problem.ETag, otherProblem.ETag);
        Assert.Equal(Result(404, 2).Body.ToArray(), otherProblem.Body);
        Assert.Same(values.Of(Result(200, 1)), values.Of(Result(200, 1)));
        Assert.Equal(BodyEncoding.Text, values.Of(Result(200, 1, "text/plain")).Encoding);
        Assert.False(values.Of(Result(200, 1)).StaysOnSocket);
        Assert.True(values.Of(Result(200, 1) with { StaysOnSocket = true }).StaysOnSocket);
    }

    private static SnapshotValue Value(int status, int number) => new RecentValues().Of(Result(status, number));

    private static DispatchResult Result(int status, int number, string type = "application/json") => new(
        status,
        new HeaderDictionary { ["Content-Type"] = type },
        Encoding.UTF8.GetBytes($$"""{"number":{{number}},"pad":"{{new string('x', 200)}}"}"""));
}
