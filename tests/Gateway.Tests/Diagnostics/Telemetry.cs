using System.Diagnostics;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Trace;

namespace Twinwire.Tests.Diagnostics;

/// <summary>Listeners hear every application in the process, so the tests that have any run alone.</summary>
[CollectionDefinition(DisableParallelization = true)]
public sealed class Listening;

/// <summary>One series of a metric. Its value is the count of a histogram, or else the sum.</summary>
internal sealed record Series(string Name, string Tags, long Value, double Seconds);

/// <summary>What OpenTelemetry's SDK exports from some sources and meters.</summary>
internal sealed class Telemetry : IDisposable
{
    private readonly ExportedSpans _spans = [];
    private readonly List<Metric> _metrics = [];
    private readonly TracerProvider _tracing;
    private readonly MeterProvider _metering;

    public Telemetry(params string[] names)
    {
        _tracing = Sdk.CreateTracerProviderBuilder().AddSource(names).AddInMemoryExporter(_spans).Build();
        _metering = Sdk.CreateMeterProviderBuilder().AddMeter(names).AddInMemoryExporter(_metrics).Build();
    }

    public Activity[] Spans => _spans.Copy();

    public async Task<Activity> SpanAsync(Func<Activity, bool> match)
    {
        await Wait.UntilAsync(() => Spans.Any(match));
        return Assert.Single(Spans, span => match(span));
    }

    public Task<Activity> SpanAsync(string name) => SpanAsync(span => span.DisplayName == name);

    /// <summary>Tags are given as their values, in the order of their names.</summary>
    public List<Series> Collect(string? name = null)
    {
        _metrics.Clear();
        _metering.ForceFlush();
        var all = new List<Series>();
        foreach (var metric in _metrics.Where(metric => name is null || metric.Name == name))
        {
            foreach (var point in metric.GetMetricPoints())
            {
                var tags = new SortedList<string, object?>(StringComparer.Ordinal);
                foreach (var (key, value) in point.Tags)
                {
                    tags.Add(key, value);
                }

                all.Add(metric.MetricType == MetricType.Histogram
                    ? new(metric.Name, string.Join(' ', tags.Values), point.GetHistogramCount(), point.GetHistogramSum())
                    : new(metric.Name, string.Join(' ', tags.Values), point.GetSumLong(), 0));
            }
        }

        return all;
    }

    public long Level(string name) => Collect(name).Sum(series => series.Value);

    /// <summary>Waits until a metric has exactly these series, each written as <c>tags: value</c>.</summary>
    public async Task ExpectAsync(string name, params string[] expected)
    {
        await Wait.UntilAsync(() => Actual().SequenceEqual(expected.Order()))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        Assert.Equal(expected.Order(), Actual());

        IEnumerable<string> Actual() => Collect(name).Select(series => $"{series.Tags}: {series.Value}").Order();
    }

    public void Dispose()
    {
        _tracing.Dispose();
        _metering.Dispose();
    }

    private sealed class ExportedSpans : System.Collections.ObjectModel.Collection<Activity>
    {
        public Activity[] Copy()
        {
            lock (Items)
            {
                return [.. Items];
            }
        }

        protected override void InsertItem(int index, Activity item)
        {
            lock (Items)
            {
                Items.Add(item);
            }
        }
    }
}
