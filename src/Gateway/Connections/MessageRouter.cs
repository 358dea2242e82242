using System.Net.WebSockets;
using Twinwire.Dispatch;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Connections;

/// <summary>Hands each incoming message to the part that deals with it. It runs on the reader, so it runs no application code.</summary>
internal sealed class MessageRouter(Connection connection, ConnectionServices services) : IFrameHandler
{
    private static readonly Message Pong = new() { Type = MessageType.Pong };

    private bool _hasRunRequests;

    public ValueTask OnMessageAsync(ReadOnlySpan<byte> frame)
    {
        if (connection.IsClosing)
        {
            return default;
        }

        if (!MessageReader.TryRead(frame, services.Options.MaxJsonDepth, out var message, out var fault))
        {
            return RefuseAsync(message, KnownProblems.From(fault));
        }

        // What adds nothing to the connection's bytes never waits, and a call without an id has a queue and a limit of its own.
        var waits = message.Type is not MessageType.Cancel && !(message.Type == MessageType.Call && !message.Id.HasValue);
        return waits && !connection.Outbox.Budget.HasRoom ? RouteWhenRoomAsync(message) : RouteAsync(message);
    }

    public ValueTask OnTooLargeAsync(ReadOnlySpan<byte> beginning)
    {
        _ = MessageReader.TryRead(beginning, int.MaxValue, out var partial, out _);
        return RefuseAsync(partial, KnownProblems.MessageTooLarge(services.Options.MaxMessageBytes));
    }

    public ValueTask OnBinaryAsync() =>
        RefuseAsync(new Message(), KnownProblems.Malformed("Messages must be sent as text frames, not binary ones."));

    public void OnFarTooLarge() => connection.Close((int)WebSocketCloseStatus.MessageTooBig, "A message far exceeded MaxMessageBytes.");

    private async ValueTask RouteWhenRoomAsync(Message message)
    {
        await connection.WaitForRoomAsync();
        if (!connection.IsClosing)
        {
            await RouteAsync(message);
        }
    }

    private ValueTask RouteAsync(Message message)
    {
        Problem? problem = null;
        switch (message.Type)
        {
            case MessageType.Call or MessageType.Subscribe:
                problem = Request(message);
                break;
            case MessageType.Sync:
                problem = Start(message, new RequestSpec(HttpMethods.Get, connection.Origin.Root));
                break;
            case MessageType.Cancel:
                connection.Calls.Cancel(message.Id);
                connection.Subscriptions.Cancel(message.Id);
                break;
            case MessageType.Hello:
                return connection.Greeter.HelloAsync(message, isFirst: !_hasRunRequests);
            case MessageType.Auth:
                return connection.Greeter.AuthAsync(message);
            case MessageType.Ping:
                connection.Outbox.Send(Pong);
                break;
            case MessageType.Pong or MessageType.Reply:
                break;
            default:
                problem = KnownProblems.Malformed("The server does not know this \"type\" of message.");
                break;
        }

        return problem is null ? default : RefuseAsync(message, problem);
    }

    private Problem? Request(Message message)
    {
        _hasRunRequests = true;
        if (!services.Rules.TryAccept(connection.Origin, message, out var spec, out var problem))
        {
            return problem;
        }

        if (message.Type == MessageType.Subscribe)
        {
            return connection.Calls.Contains(message.Id)
                ? KnownProblems.DuplicateId
                : connection.Subscriptions.Subscribe(message.Id, spec, message.ETag);
        }

        if (message.Id.HasValue)
        {
            return Start(message, spec);
        }

        if (!connection.OrderedCalls.TryAdd(spec, Prepare(spec)))
        {
            connection.Close(CloseCodes.TooSlow, "Calls without an id queued up beyond MaxBytesPerConnection.");
        }

        return null;
    }

    private Problem? Start(Message message, RequestSpec spec) =>
        connection.Subscriptions.Contains(message.Id) ? KnownProblems.DuplicateId : connection.Calls.Start(message, spec, Prepare(spec));

    private InProcessRequest Prepare(RequestSpec spec) => services.Calls.Dispatcher.Prepare(connection.Origin, spec);

    /// <summary>Waits afterwards, or a client that sends faults and never reads could fill memory with the answers.</summary>
    private ValueTask RefuseAsync(Message message, Problem problem)
    {
        connection.Refuse(message, problem);
        return connection.WaitForRoomAsync();
    }
}
