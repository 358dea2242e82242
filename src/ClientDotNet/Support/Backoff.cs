using Polly;
using Polly.Retry;

namespace Twinwire.Client;

internal static class Backoff
{
    /// <summary>Retries without end, after delays that are jittered from the first one on and double up to 15 seconds.</summary>
    public static ResiliencePipeline Endless(TimeProvider time) =>
        new ResiliencePipelineBuilder { TimeProvider = time }
            .AddRetry(new RetryStrategyOptions
            {
                MaxRetryAttempts = int.MaxValue,
                BackoffType = DelayBackoffType.Exponential,
                UseJitter = true,
                Delay = TimeSpan.FromMilliseconds(500),
                MaxDelay = TimeSpan.FromSeconds(15),
            })
            .Build();
}
