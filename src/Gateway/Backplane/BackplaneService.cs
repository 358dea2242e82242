using Microsoft.Extensions.Hosting;
using Twinwire.Diagnostics;
using Twinwire.Options;

namespace Twinwire.Backplane;

/// <summary>
/// Marks a part that registers handlers on the <see cref="BackplaneLink"/>, and so has to exist before it connects.
/// </summary>
internal interface IBackplaneUser;

/// <summary>Keeps a session open and this node's heartbeat going, from before the server listens until it has stopped.</summary>
internal sealed class BackplaneService(
    BackplaneLink link,
    NodeRoster roster,
    IServiceProvider services,
    IOptions<GatewayOptions> options,
    TimeProvider time,
    ILogger<BackplaneService> logger) : IHostedLifecycleService, IDisposable
{
    private const string Kind = "beat";
    private const int BeatsPerTimeout = 5;

    private static readonly string[] Everyone = ["nodes"];

    private readonly CancellationTokenSource _stop = new();
    private Task? _running;
    private int _outages;
    private bool _failureLogged;

    /// <summary>A backplane that is down does not stop a node from starting. It is one more outage.</summary>
    public async Task StartingAsync(CancellationToken cancellationToken)
    {
        if (!link.IsEnabled)
        {
            return;
        }

        _ = services.GetServices<IBackplaneUser>();
        link.On(Kind, OnBeat);
        link.Listen(Everyone[0]);
        link.Listen(BackplaneLink.ChannelOf(link.Node));
        if (await TryConnectAsync(options.Value.NodeTimeout, cancellationToken))
        {
            await BeatAsync();
        }

        _running = RunAsync(_stop.Token);
    }

    /// <summary>Only now have the last writes sent their triggers.</summary>
    public async Task StoppedAsync(CancellationToken cancellationToken)
    {
        if (Interlocked.Exchange(ref _running, null) is not { } running)
        {
            return;
        }

        await _stop.CancelAsync();
        await running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // The last chance to own up to lost triggers, which matters for a worker that the others have never heard of.
        if (!link.IsUp && !cancellationToken.IsCancellationRequested)
        {
            _outages++;
            Task connecting = TryConnectAsync(options.Value.BackplaneTimeout, cancellationToken);
            await connecting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        link.Unlisten(Everyone[0]);
        link.Unlisten(BackplaneLink.ChannelOf(link.Node));

        // A stop that ran out of time may have cut a write off from its trigger, so it must look like a death to the others.
        if (!cancellationToken.IsCancellationRequested)
        {
            await link.PublishAsync(Everyone, Kind, new NodeBeat(_outages, Leaving: true));
        }

        await link.DisconnectAsync();
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public void Dispose()
    {
        _stop.Cancel();
        _ = link.DisconnectAsync();
    }

    private async Task RunAsync(CancellationToken stop)
    {
        using var ticks = new PeriodicTimer(Durations.Max(options.Value.NodeTimeout / BeatsPerTimeout, Durations.Shortest), time);
        while (await ticks.WaitForNextTickAsync(stop))
        {
            if (!link.IsUp)
            {
                _outages++;
                if (!await TryConnectAsync(options.Value.NodeTimeout, stop))
                {
                    continue;
                }

                logger.BackplaneRestored();
                roster.Pardon();
                await BeatAsync();
                roster.ReportGap();
                continue;
            }

            await BeatAsync();
            if (await link.TryAsync(session => session.CheckAsync()))
            {
                roster.CheckSilence();
            }
        }
    }

    private async Task<bool> TryConnectAsync(TimeSpan patience, CancellationToken stop)
    {
        using var timeout = new CancellationTokenSource(patience, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, stop);
        try
        {
            await link.ConnectAsync(either.Token);
            _failureLogged = false;
        }
        catch (Exception exception) when (!stop.IsCancellationRequested)
        {
            if (!_failureLogged)
            {
                logger.BackplaneUnreachable(exception);
            }

            _failureLogged = true;
        }

        return link.IsUp;
    }

    private Task<IReadOnlyList<string>> BeatAsync() => link.PublishAsync(Everyone, Kind, new NodeBeat(_outages));

    private void OnBeat(Envelope beat)
    {
        // A newcomer is answered at once, or this node could die before the newcomer knew that there was anyone to miss.
        if (roster.Heard(beat.From, beat.Read<NodeBeat>()) && !_stop.IsCancellationRequested)
        {
            _ = link.PublishAsync([BackplaneLink.ChannelOf(beat.From)], Kind, new NodeBeat(_outages));
        }
    }
}
