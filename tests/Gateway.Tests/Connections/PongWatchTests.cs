using Twinwire.Connections;

namespace Twinwire.Tests.Connections;

public sealed class PongWatchTests
{
    [Fact]
    public void Only_real_answers_are_seen_however_the_stream_is_cut_up()
    {
        var random = new Random(7);
        byte[] pong = [0x8A, 0x81, 0, 0, 0, 0, 0];
        byte[] unasked = [0x8A, 0x80, 0, 0, 0, 0];
        var watch = default(PongWatch);

        for (var round = 0; round < 200; round++)
        {
            var length = new[] { 0, 1, 125, 126, 65_535, 65_536 }[round % 6];
            byte[] header = length switch
            {
                < 126 => [0x81, (byte)(0x80 | length)],
                < 65_536 => [0x81, 0xFE, (byte)(length >> 8), (byte)length],
                _ => [0x81, 0xFF, 0, 0, 0, 0, 0, 1, 0, 0],
            };
            var lookalikes = Enumerable.Range(0, 4 + length).Select(i => pong[i % 2]);

            Assert.Equal(0, Feed([.. header, .. lookalikes, .. unasked]));
            Assert.Equal(1, Feed(pong));
        }

        int Feed(byte[] bytes)
        {
            var seen = 0;
            foreach (var part in bytes.Chunk(random.Next(1, 12)))
            {
                seen += watch.Sees(part) ? 1 : 0;
            }

            return seen;
        }
    }
}
