using System.Runtime.CompilerServices;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Connects the application's progress callbacks and enumerators to long calls.</summary>
internal sealed class LongCalls(Caller caller, TimeProvider time, ILogger logger)
{
    public async Task<Reply> WithProgressAsync(Call call, Func<Reply, Task> onProgress, CancellationToken cancellation)
    {
        var running = new LongCall(caller, call, MessageType.Progress, time, cancellation);
        await using var stop = running.ConfigureAwait(false);
        while (await running.NextAsync().ConfigureAwait(false) is { } progress)
        {
            try
            {
                await onProgress(Reply.From(progress)).ConfigureAwait(false);
            }
            catch (Exception cause)
            {
                logger.ListenerFailed($"the progress of {call.Request}", cause);
            }
        }

        return await running.Reply.ConfigureAwait(false);
    }

    /// <param name="begin">Makes the call, afresh for each enumeration.</param>
    /// <param name="read">Reads one item.</param>
    /// <param name="cancellation">Stops the stream.</param>
    public async IAsyncEnumerable<T> StreamAsync<T>(
        Func<Call> begin, Func<Reply, T> read, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var running = new LongCall(caller, begin(), MessageType.Item, time, cancellation);
        await using var stop = running.ConfigureAwait(false);
        while (await running.NextAsync().ConfigureAwait(false) is { } item)
        {
            yield return read(Reply.From(item));
        }

        foreach (var item in ItemsOf(await running.Reply.ConfigureAwait(false)))
        {
            running.ThrowIfAbandoned();
            yield return read(item);
        }
    }

    /// <summary>An answer that was not streamed: the elements of an array, or else the body as one item.</summary>
    private static IEnumerable<Reply> ItemsOf(Reply reply)
    {
        var parts = new List<Range>();
        try
        {
            if (Bodies.IsJson(reply.ContentType) && !reply.Body.IsEmpty)
            {
                MessageReader.Split(reply.Body.Span, parts);
            }
            else if (!reply.Body.IsEmpty)
            {
                parts.Add(Range.All);
            }
        }
        catch (JsonException cause)
        {
            throw new GatewayException($"The reply is not a valid JSON array: {cause.Message}", cause);
        }

        return parts.Select(part => reply with { Body = reply.Body[part] });
    }
}
