using System.Diagnostics;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Polly;
using Polly.CircuitBreaker;
using Polly.Timeout;
using Yarp.ReverseProxy.Forwarder;

namespace Twinwire.Host;

/// <summary>
/// Calls upstreams, each behind a circuit breaker of its own, with retries inside that and a timeout for each attempt.
/// </summary>
internal sealed class UpstreamClient(
    CurrentSettings settings, SignalHeaders signals, IOptions<GatewayOptions> options, TimeProvider time,
    ILogger<UpstreamClient> logger)
    : IHealthCheck, IDisposable
{
    private static readonly ResiliencePropertyKey<Attempt> Call = new(nameof(Call));

    private readonly ConditionalWeakTable<Upstream, Circuit> _circuits = [];

    private readonly HttpMessageInvoker _http = new(new SocketsHttpHandler
    {
        // Only the configuration chooses a host, and one caller's cookies are never kept for the next.
        AllowAutoRedirect = false,
        UseProxy = false,
        UseCookies = false,
        EnableMultipleHttp2Connections = true,
        ActivityHeadersPropagator = new ReverseProxyPropagator(DistributedContextPropagator.Current),
        RequestHeaderEncodingSelector = (_, _) => Encoding.UTF8,
        ResponseHeaderEncodingSelector = (name, _) => SignalHeaders.IsSignal(name) ? Encoding.UTF8 : Encoding.Latin1,

        // Node closes an idle connection after five seconds, and a write that meets the closing cannot be retried.
        PooledConnectionIdleTimeout = TimeSpan.FromSeconds(4),
        PooledConnectionLifetime = TimeSpan.FromMinutes(2),
    });

    public async Task<HttpResponseMessage> SendAsync(
        Exchange exchange, HttpRequestMessage request, CancellationToken cancellation)
    {
        var isSafe = request.Method == HttpMethod.Get || request.Method == HttpMethod.Head
            || request.Method == HttpMethod.Options;
        var hasBody = request.Content is not null && exchange.Context.Request.ContentLength != 0;
        if (!isSafe && request.Method != HttpMethod.Connect)
        {
            // Without content, the handler itself would send it again if the connection closed with no answer.
            request.Content ??= new ByteArrayContent([]);
        }

        var context = ResilienceContextPool.Shared.Get(cancellation);
        var timeout = hasBody && exchange.IsUpload ? Timeout.InfiniteTimeSpan : exchange.Route.Timeout;
        context.Properties.Set(Call, new Attempt(MayRetry: isSafe && !hasBody, hasBody, timeout));
        try
        {
            var circuit = _circuits.GetOrAdd(exchange.Upstream, _ => Build(exchange.Upstream, exchange.Settings));
            return await circuit.Pipeline.ExecuteAsync(each => SendOnceAsync(exchange, request, each.CancellationToken), context);
        }
        finally
        {
            ResilienceContextPool.Shared.Return(context);
        }
    }

    /// <summary>
    /// An outage only degrades: it hits every gateway at once, and a load balancer must not take them all away.
    /// </summary>
    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default) =>
        Task.FromResult(settings.Value.Upstreams.Any(upstream =>
            _circuits.TryGetValue(upstream, out var circuit) && circuit.State.CircuitState != CircuitState.Closed)
            ? HealthCheckResult.Degraded()
            : HealthCheckResult.Healthy());

    public void Dispose() => _http.Dispose();

    private static Attempt AttemptOf(ResilienceContext context) => context.Properties.GetValue(Call, null!);

    private async ValueTask<HttpResponseMessage> SendOnceAsync(
        Exchange exchange, HttpRequestMessage request, CancellationToken cancellation)
    {
        var response = await _http.SendAsync(request, cancellation);
        try
        {
            if (response.StatusCode != HttpStatusCode.SwitchingProtocols && request.Method != HttpMethod.Connect)
            {
                await ReplyReader.PrepareAsync(exchange, request.Method, response, options.Value.MaxReplyBytes, cancellation);
            }

            return response;
        }
        catch
        {
            response.Dispose();
            throw;
        }
        finally
        {
            // What the headers announce has happened, whatever became of the body.
            await signals.TakeAsync(exchange, response);
        }
    }

    private Circuit Build(Upstream upstream, Settings current)
    {
        var state = new CircuitBreakerStateProvider();
        var builder = new ResiliencePipelineBuilder<HttpResponseMessage> { TimeProvider = time }.AddCircuitBreaker(new()
        {
            FailureRatio = 0.5,
            SamplingDuration = TimeSpan.FromSeconds(30),
            MinimumThroughput = current.Breaker.Calls,
            BreakDuration = current.Breaker.Pause,
            StateProvider = state,
            ShouldHandle = call => new(UpstreamFaults.CountsAgainstUpstream(call.Outcome, AttemptOf(call.Context).HasBody)),
            OnOpened = opened =>
            {
                logger.CircuitOpened(upstream.Origin, opened.BreakDuration.TotalSeconds);
                return default;
            },
            OnClosed = _ =>
            {
                logger.CircuitClosed(upstream.Origin);
                return default;
            },
        });
        if (current.Retries > 0)
        {
            builder.AddRetry(new()
            {
                MaxRetryAttempts = current.Retries,
                BackoffType = DelayBackoffType.Exponential,
                Delay = TimeSpan.FromMilliseconds(100),
                MaxDelay = TimeSpan.FromSeconds(1),
                UseJitter = true,
                ShouldHandle = call => new(AttemptOf(call.Context).MayRetry && UpstreamFaults.IsWorthRetrying(call.Outcome)),
            });
        }

        builder.AddTimeout(new TimeoutStrategyOptions { TimeoutGenerator = call => new(AttemptOf(call.Context).Timeout) });
        return new Circuit(builder.Build(), state);
    }

    private sealed record Attempt(bool MayRetry, bool HasBody, TimeSpan Timeout);

    private sealed record Circuit(ResiliencePipeline<HttpResponseMessage> Pipeline, CircuitBreakerStateProvider State);
}
