using System.Text;
using Twinwire.Dispatch;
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

    private static SnapshotValue Value(int status, int number) => new(new DispatchResult(
        status,
        new HeaderDictionary { ["Content-Type"] = "application/json" },
        Encoding.UTF8.GetBytes($$"""{"number":{{number}},"pad":"{{new string('x', 200)}}"}""")));
}
