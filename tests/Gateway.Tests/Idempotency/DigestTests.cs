using System.Security.Cryptography;
using System.Text;
using Twinwire.Idempotency;

namespace Twinwire.Tests.Idempotency;

public sealed class DigestTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    [InlineData(16_362)]
    [InlineData(16_363)]
    [InlineData(16_370)]
    [InlineData(100_000)]
    public async Task Every_byte_counts_wherever_the_gathered_ones_end(int length)
    {
        var body = new byte[length];
        new Random(length).NextBytes(body);
        using var stream = new MemoryStream(body);
        using var digest = new Digest();

        digest.Add("key");
        await digest.AddAsync(stream, TestContext.Current.CancellationToken);

        byte[] all = [.. Encoding.Unicode.GetBytes("key"), .. BitConverter.GetBytes(6L), .. body, .. BitConverter.GetBytes((long)length)];
        Assert.Equal(new Guid(SHA256.HashData(all).AsSpan(0, 16)), digest.Finish());
    }
}
