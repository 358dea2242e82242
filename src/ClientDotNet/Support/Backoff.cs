using Polly;
using Polly.Retry;

namespace Twinwire.Client;

internal static class Backoff
{
    private static readonly TimeSpan First = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan Longest = TimeSpan.FromSeconds(15);

    /// <summary>A delay of the same kind, for what is tried again outside a pipeline.</summary>
    public static TimeSpan After(int earlierFailures) =>
        Math.Min(Math.Pow(2, earlierFailures), Longest / First) * First * (1 - (Random.Shared.NextDouble() / 2));

    /// <summary>Retries without end, after delays that are jittered from the first one on and double up to 15 seconds.</summary>
    public static ResiliencePipeline Endless(TimeProvider time) =>
        new ResiliencePipelineBuilder { TimeProvider = time }
            .AddRetry(new RetryStrategyOptions
            {
                MaxRetryAttempts = int.MaxValue,
                BackoffType = DelayBackoffType.Exponential,
                UseJitter = true,
                Delay = First,
                MaxDelay = Longest,
            })
            .Build();
}
