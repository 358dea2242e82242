using Twinwire.Idempotency;

namespace Twinwire.Tests.Idempotency;

public sealed class FingerprintTests
{
    [Fact]
    public async Task Small_bodies_that_are_held_at_once_take_little_memory()
    {
        const int Requests = 200;
        var before = GC.GetAllocatedBytesForCurrentThread();

        // Each completes without waiting, so on this thread, and none gives its buffer back.
        for (var i = 0; i < Requests; i++)
        {
            using var body = new Unseekable("{}"u8.ToArray());
            await RequestFingerprint.OfAsync(new DefaultHttpContext { Request = { Body = body, ContentLength = 2 } });
        }

        Assert.InRange((GC.GetAllocatedBytesForCurrentThread() - before) / Requests, 1, 64 * 1024);
    }

    private sealed class Unseekable(byte[] bytes) : MemoryStream(bytes)
    {
        public override bool CanSeek => false;
    }
}
