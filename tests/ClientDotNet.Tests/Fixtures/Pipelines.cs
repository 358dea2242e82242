using Polly;

namespace Twinwire.ClientDotNet.Tests;

internal static class Pipelines
{
    public static ResiliencePipeline Quick { get; } = Retry(int.MaxValue);

    public static ResiliencePipeline Retry(int attempts, Action<int>? onRetry = null) => new ResiliencePipelineBuilder()
        .AddRetry(new()
        {
            MaxRetryAttempts = attempts,
            Delay = TimeSpan.FromMilliseconds(50),
            OnRetry = retry =>
            {
                onRetry?.Invoke(retry.AttemptNumber);
                return default;
            },
        })
        .Build();
}
