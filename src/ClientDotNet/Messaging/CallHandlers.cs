using Microsoft.Extensions.Logging;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Answers the server's calls, each on a task of its own, and only ever on the link that brought it.</summary>
internal sealed class CallHandlers(BodySerializer serializer, ILogger logger)
{
    // The server bounds the calls that it waits for, but not handlers that run on after it has given up.
    private const int MaxRunning = 1024;

    private readonly object _gate = new();
    private readonly Dictionary<(string Method, string Name), Handler> _handlers = [];
    private readonly Dictionary<(SocketLink Link, MessageId Id), CancellationTokenSource> _cancellable = [];
    private int _running;

    private delegate Task<byte[]> Handler(Reply body, CancellationToken cancellation);

    /// <summary>Adds a handler in place of any other of that name and method. Its undo removes only itself.</summary>
    public IDisposable Add<TBody, TResult>(string name, HttpMethod method, Func<TBody, CancellationToken, Task<TResult>> handle)
    {
        var (read, write) = (serializer.ValueReaderOf<TBody>(), serializer.ValueWriterOf<TResult>());
        var key = (method.Method.ToUpperInvariant(), name);
        Handler handler = async (body, token) => write(await handle(Bind(read, body), token).ConfigureAwait(false));
        lock (_gate)
        {
            _handlers[key] = handler;
        }

        return new Undo(() =>
        {
            lock (_gate)
            {
                if (ReferenceEquals(_handlers.GetValueOrDefault(key), handler))
                {
                    _handlers.Remove(key);
                }
            }
        });
    }

    public void Start(SocketLink link, Message call)
    {
        lock (_gate)
        {
            var handler = _handlers.GetValueOrDefault((call.Method!.ToUpperInvariant(), call.Path!.TrimStart('/')));
            if (handler is not null && _running < Math.Max(MaxRunning, link.Lifetime.Limits.MaxCalls))
            {
                _running++;
                var cancellation = CancellationTokenSource.CreateLinkedTokenSource(link.Lifetime.Ending, link.Session);
                _cancellable[(link, call.Id)] = cancellation;
                _ = Background.Run(() => RunAsync(link, call, handler, cancellation));
            }
            else if (call.Id.HasValue)
            {
                link.Writer.Post(handler is null
                    ? Problems.Reply(call.Id, 404, "no_handler", "The client has no handler for this name and method.")
                    : Problems.Reply(call.Id, 429, "too_many_calls", $"The client already runs {_running} handlers."));
            }
        }
    }

    public void Cancel(SocketLink link, MessageId id)
    {
        lock (_gate)
        {
            _ = _cancellable.GetValueOrDefault((link, id))?.CancelAsync();
        }
    }

    private static TBody Bind<TBody>(Func<Reply, TBody> read, Reply body)
    {
        try
        {
            return read(body);
        }
        catch (GatewayException cause)
        {
            throw new GatewayStatusException(400, cause.Message, "bad_request");
        }
    }

    private async Task RunAsync(SocketLink link, Message call, Handler handler, CancellationTokenSource source)
    {
        var cancellation = source.Token;
        try
        {
            link.Session.ThrowIfCancellationRequested();
            var reply = await AnswerAsync(call, handler, cancellation).ConfigureAwait(false);
            if (call.Id.HasValue)
            {
                var (frame, limit) = (new Frame(reply), link.Lifetime.Limits.MaxMessageBytes);
                frame = frame.Bytes.Length > limit ? new Frame(Problems.TooLarge(call.Id, frame.Bytes.Length, limit)) : frame;
                await link.Writer.EnqueueAsync(frame, cancellation).ConfigureAwait(false);
            }
        }
        catch (OperationCanceledException)
        {
            // The server has stopped waiting, or the link has ended.
        }
        finally
        {
            lock (_gate)
            {
                _running--;
                _cancellable.Remove((link, call.Id));
            }

            source.Dispose();
        }
    }

    private async Task<Message> AnswerAsync(Message call, Handler handler, CancellationToken cancellation)
    {
        try
        {
            var body = await handler(Reply.From(call), cancellation).ConfigureAwait(false);
            return new Message { Type = MessageType.Reply, Id = call.Id, Status = body.Length == 0 ? 204 : 200, Body = body };
        }
        catch (GatewayStatusException refusal) when (refusal.Status >= 400)
        {
            return Problems.Reply(call.Id, refusal.Status, refusal.Code, refusal.Problem.Detail ?? refusal.Problem.Title);
        }
        catch (Exception cause) when (cause is not OperationCanceledException || !cancellation.IsCancellationRequested)
        {
            logger.HandlerFailed(call.Path!, cause);
            return Problems.Reply(call.Id, 500, "handler_failed", "The client's handler failed.");
        }
    }
}
