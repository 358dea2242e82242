using CsCheck;

namespace Twinwire.Protocol.Tests;

internal static class Seeded
{
    /// <summary>
    /// Checks the same cases on every run. CsCheck's own seed fixes only the first case of a sample, so the cases are drawn
    /// here; one that fails is handed back to CsCheck to be shrunk and reported.
    /// </summary>
    public static void Check<T>(this Gen<T> cases, int count, Action<T> assert)
    {
        var random = new PCG(1, 6902);
        for (var i = 0; i < count; i++)
        {
            var seed = random.ToString();
            var value = cases.Generate(random, null, out _);
            if (Record.Exception(() => assert(value)) is { } failure)
            {
                cases.Sample(assert, seed: seed, iter: 5_000, threads: 1);
                Assert.Fail($"The case {seed} failed only once: {failure}");
            }
        }
    }
}
