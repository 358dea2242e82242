using System.Collections.Concurrent;
using Twinwire.Diagnostics;

namespace Twinwire.Backplane;

/// <summary>
/// Lets a node ask others and gather their answers. Asking the node that holds a fact, rather than keeping copies in the
/// backplane, means that nothing has to be rebuilt after an outage or cleared up after a death.
/// </summary>
internal sealed class NodeQuestions : IBackplaneUser
{
    private const string AnswerKind = "answer";
    private const string WithdrawKind = "withdraw";

    private readonly ConcurrentDictionary<long, Asking> _asking = new();
    private readonly ConcurrentDictionary<(string Node, long Question), CancellationTokenSource> _answering = new();
    private readonly BackplaneLink _link;
    private readonly NodeRoster _roster;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private long _lastQuestion;

    public NodeQuestions(BackplaneLink link, NodeRoster roster, TimeProvider time, ILogger<NodeQuestions> logger)
    {
        (_link, _roster, _time, _logger) = (link, roster, time, logger);
        link.On(AnswerKind, answer => _asking.GetValueOrDefault(answer.Question)?.Settle(answer.From, answer));
        link.On(WithdrawKind, withdrawal => _answering.GetValueOrDefault((withdrawal.From, withdrawal.Question))?.Cancel());
        link.Lost += () => GiveUp(node: null);
        roster.NodeLost += GiveUp;
    }

    /// <summary>For start-up only. The handler starts on the receiving thread, so in order with other messages.</summary>
    public void Answer<TQuestion, TAnswer>(string kind, Func<TQuestion, CancellationToken, Task<TAnswer>> answer)
        where TAnswer : class? => _link.On(kind, question => _ = AnswerAsync(question, answer));

    /// <summary>One entry for each node that was reached. It is null where the node was lost, or time ran out.</summary>
    public async Task<TAnswer?[]> AskAsync<TAnswer>(
        string channel, string kind, object question, TimeSpan timeout, CancellationToken cancellation = default)
        where TAnswer : class
    {
        var number = Interlocked.Increment(ref _lastQuestion);
        var asking = _asking[number] = new Asking();
        try
        {
            var nodes = await _link.PublishAsync([channel], kind, question, number);
            foreach (var node in nodes)
            {
                _roster.Expect(node);
                if (_roster.IsSilent(node))
                {
                    asking.Settle(node, null);
                }
            }

            Task<Envelope?>[] answers = [.. nodes.Select(asking.From)];
            Task all = Task.WhenAll(answers);
            Task over = Task.WhenAny(all, asking.Abandoned.Task);
            await over.WaitAsync(timeout, _time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!all.IsCompleted)
            {
                _ = _link.PublishAsync([.. nodes.Select(BackplaneLink.ChannelOf)], WithdrawKind, 0, number);
            }

            cancellation.ThrowIfCancellationRequested();
            return [.. answers.Select(answer => answer.IsCompleted ? answer.Result?.Read<TAnswer>() : null)];
        }
        finally
        {
            _asking.TryRemove(number, out _);
        }
    }

    /// <summary>Asks one node. Null if it cannot be reached, or gives no answer.</summary>
    public async Task<TAnswer?> AskNodeAsync<TAnswer>(
        string node, string kind, object question, TimeSpan timeout, CancellationToken cancellation = default)
        where TAnswer : class =>
        (await AskAsync<TAnswer>(BackplaneLink.ChannelOf(node), kind, question, timeout, cancellation)).FirstOrDefault();

    private async Task AnswerAsync<TQuestion, TAnswer>(
        Envelope question, Func<TQuestion, CancellationToken, Task<TAnswer>> answer)
        where TAnswer : class?
    {
        // Never disposed: it has no timer, and a withdrawal may arrive at any moment.
        var withdrawn = _answering[(question.From, question.Question)] = new CancellationTokenSource();
        TAnswer? result = null;
        try
        {
            result = await answer(question.Read<TQuestion>(), withdrawn.Token);
        }
        catch (Exception exception)
        {
            if (!withdrawn.IsCancellationRequested)
            {
                _logger.BackplaneMessageFailed(exception);
            }
        }

        _answering.TryRemove((question.From, question.Question), out _);
        await _link.PublishAsync([BackplaneLink.ChannelOf(question.From)], AnswerKind, result, question.Question);
    }

    /// <param name="node">The node that was lost, or null for them all.</param>
    private void GiveUp(string? node)
    {
        foreach (var asking in _asking.Values)
        {
            _ = node is null ? asking.Abandoned.TrySetResult() : asking.Settle(node, null);
        }

        foreach (var (key, answering) in _answering)
        {
            if (node is null || key.Node == node)
            {
                answering.Cancel();
            }
        }
    }

    /// <summary>
    /// An answer can arrive before the asker has learnt who was reached, so each node's place is made on demand.
    /// </summary>
    private sealed class Asking
    {
        private readonly ConcurrentDictionary<string, TaskCompletionSource<Envelope?>> _answers = new(1, 2);

        public TaskCompletionSource Abandoned { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Task<Envelope?> From(string node) => PlaceOf(node).Task;

        public bool Settle(string node, Envelope? answer) => PlaceOf(node).TrySetResult(answer);

        private TaskCompletionSource<Envelope?> PlaceOf(string node) =>
            _answers.GetOrAdd(node, _ => new(TaskCreationOptions.RunContinuationsAsynchronously));
    }
}
