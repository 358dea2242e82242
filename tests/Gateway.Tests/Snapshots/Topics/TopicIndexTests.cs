using Twinwire.Snapshots;

namespace Twinwire.Tests.Snapshots;

public sealed class TopicIndexTests
{
    private static readonly string[] Segments = ["a", "A", "b", "ab", "é", "É", "*"];
    private static readonly string?[] Users = [null, null, "ann", "bob"];

    [Fact]
    public void The_index_notifies_exactly_those_whose_interests_match_and_ends_empty()
    {
        var random = new Random(3);
        var index = new TopicIndex();
        var (present, gone) = (new List<Listener>(), new List<Listener>());
        var (matches, misses) = (0, 0);
        for (var step = 0; step < 5000; step++)
        {
            if (random.Next(40) >= present.Count)
            {
                present.Add(new Listener(new Interests(Topics(random), Users[random.Next(Users.Length)])));
                index.Add(present[^1], present[^1].Interests);
            }
            else
            {
                gone.Add(present[random.Next(present.Count)]);
                present.Remove(gone[^1]);
                index.Remove(gone[^1], gone[^1].Interests);
            }

            var trigger = new Trigger(Topics(random), Users[random.Next(Users.Length)]);
            index.Publish(trigger);

            var expected = present.FindAll(listener => listener.Interests.Match(trigger));
            Assert.Equal(expected, present.Concat(gone).Where(listener => ReferenceEquals(listener.Heard, trigger)));
            (matches, misses) = (matches + expected.Count, misses + present.Count - expected.Count);
        }

        Assert.True(matches > 10_000 && misses > 10_000, $"The cases are one-sided: {matches} matches, {misses} misses.");
        present.ForEach(listener => index.Remove(listener, listener.Interests));
        Assert.True(index.IsEmpty);
    }

    [Theory]
    [InlineData(31)]
    [InlineData(32)]
    [InlineData(33)]
    [InlineData(2000)]
    public void A_very_deep_topic_misses_no_trigger(int depth)
    {
        var index = new TopicIndex();
        Topic[] near = [.. from each in new[] { depth - 1, depth, depth + 1 }
                           from below in new[] { false, true }
                           select new Topic(string.Join('/', Enumerable.Repeat("a", each)), below)];
        var listeners = near.Select(topic => new Listener(new Interests([topic], null))).ToList();
        listeners.ForEach(listener => index.Add(listener, listener.Interests));

        foreach (var trigger in near.Select(topic => new Trigger([topic])))
        {
            index.Publish(trigger);
            Assert.All(listeners.Where(each => each.Interests.Match(trigger)), each => Assert.Same(trigger, each.Heard));
        }

        listeners.ForEach(listener => index.Remove(listener, listener.Interests));
        Assert.True(index.IsEmpty);
    }

    private static Topic[] Topics(Random random) =>
    [
        .. Enumerable.Range(0, random.Next(1, 3))
            .Select(_ => new Topic(string.Join('/', random.GetItems(Segments, random.Next(4))), random.Next(4) == 0)),
    ];

    private sealed class Listener(Interests interests) : ITopicListener
    {
        public Interests Interests => interests;

        public Trigger? Heard { get; private set; }

        public void OnTrigger(Trigger trigger) => Heard = trigger;
    }
}
