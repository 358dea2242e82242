using System.Net.WebSockets;
using System.Text;
using Twinwire.Diagnostics;
using Twinwire.Dispatch;
using Twinwire.Formats;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Connections;

/// <summary>
/// Hands each incoming message to the part that deals with it. It runs on the reader, so it runs no application code.
/// </summary>
internal sealed class MessageRouter(Connection connection, WireFormat format, ConnectionServices services) : IFrameHandler
{
    private static readonly Message Pong = new() { Type = MessageType.Pong };

    public ValueTask OnMessageAsync(ReadOnlySpan<byte> frame)
    {
        if (connection.HasDeparted)
        {
            return default;
        }

        var intake = Intake.Of(format, frame, services.Options.MaxJsonDepth);
        return intake.HasFault && services.Calls.Observers.Any ? TakeAndShowAsync(intake, Encoding.UTF8.GetString(frame))
            : intake.Count == 1 ? TakeAsync(intake[0])
            : TakeAllAsync(intake);
    }

    public ValueTask OnTooLargeAsync(ReadOnlySpan<byte> beginning)
    {
        var problem = KnownProblems.MessageTooLarge(services.Options.MaxMessageBytes);
        return CutFrame.Mend(beginning) is { } mended && Intake.Of(format, mended, int.MaxValue) is { Count: > 0 } intake
            ? TakeAllAsync(intake, problem)
            : RefuseAsync(new Message(), problem);
    }

    public ValueTask OnBinaryAsync() =>
        RefuseAsync(new Message(), KnownProblems.Malformed("Messages must be sent as text frames, not binary ones."));

    public void OnFarTooLarge() =>
        connection.Close((int)WebSocketCloseStatus.MessageTooBig, "A message far exceeded MaxMessageBytes.");

    private async ValueTask TakeAllAsync(Intake intake, Problem? refusal = null)
    {
        for (var i = 0; i < intake.Count; i++)
        {
            // A format that makes a cancel has already forgotten what it cancels, so that must not run on.
            var stands = refusal is null || intake[i] is { Message.Type: MessageType.Cancel, Problem: null };
            await TakeAsync(stands ? intake[i] : intake[i] with { Problem = refusal });
        }
    }

    private ValueTask TakeAsync(Arrival arrival)
    {
        var message = arrival.Message;
        if (arrival.IsAnswer)
        {
            connection.Outbox.Send(message);
            return connection.WaitForRoomAsync();
        }

        if (arrival.Problem is { } problem)
        {
            return RefuseAsync(message, problem);
        }

        // These answer or end work and add no bytes, so they never wait.
        switch (message.Type)
        {
            case MessageType.Cancel:
                connection.Calls.Cancel(message.Id);
                connection.Subscriptions.Cancel(message.Id);
                return default;
            case MessageType.Credit:
                connection.Calls.AddCredit(message.Id, message.Credit!.Value);
                return default;
            case MessageType.Reply:
                connection.Peer.Calls.Complete(message);
                return default;
            case MessageType.Pong:
                return default;
            default:
                return RouteAsync(message);
        }
    }

    private async ValueTask RouteAsync(Message message)
    {
        // A call without an id has a queue, and a limit, of its own.
        if (message.Type != MessageType.Call || message.Id.HasValue)
        {
            await connection.WaitForRoomAsync();
        }

        if (message.Type is MessageType.Call or MessageType.Subscribe or MessageType.Sync)
        {
            await connection.Admission.Decided;
        }

        var problem = connection.HasDeparted ? null : message.Type switch
        {
            MessageType.Hello => await connection.Greeter.HelloAsync(message),
            MessageType.Auth => await connection.Greeter.AuthAsync(message),
            MessageType.Ping => Answer(Pong),
            MessageType.Sync => Start(message, new RequestSpec(HttpMethods.Get, connection.Origin.Root)),
            _ => Request(message),
        };
        if (problem is not null)
        {
            await RefuseAsync(message, problem);
        }
    }

    private Problem? Request(Message message)
    {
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

        if (!connection.OrderedCalls.TryAdd(spec, services.Calls.Dispatcher.Prepare(connection.Origin, spec)))
        {
            connection.Close(CloseCodes.TooSlow, "Calls without an id queued up beyond MaxBytesPerConnection.");
        }

        return null;
    }

    private Problem? Start(Message message, RequestSpec spec) => connection.Subscriptions.Contains(message.Id)
        ? KnownProblems.DuplicateId
        : connection.Calls.Start(message, spec);

    private Problem? Answer(Message answer)
    {
        connection.Outbox.Send(answer);
        return null;
    }

    private async ValueTask TakeAndShowAsync(Intake intake, string frame)
    {
        await TakeAllAsync(intake);
        await CleanContext.Run(() =>
        {
            services.Calls.Observers.Tell(observer => observer.OnUnknownMessage(connection.Present(), frame));
            return Task.CompletedTask;
        });
    }

    /// <summary>
    /// Answers under the message's id only if that is the client's own: a reply's id belongs to the other direction.
    /// </summary>
    private ValueTask RefuseAsync(Message message, Problem problem)
    {
        services.Logger.MessageRefused(connection.Id, problem.Status, problem.Code);
        if (message.Type == MessageType.Reply)
        {
            connection.Peer.Calls.Reject(message.Id, problem.Detail);
        }

        var answer = message switch
        {
            { Id.HasValue: true, Type: MessageType.Call or MessageType.Sync } => problem.ToMessage(MessageType.Reply, message.Id),
            { Id.HasValue: true, Type: MessageType.Subscribe } => problem.ToMessage(MessageType.End, message.Id),
            { Id.HasValue: true, Type: MessageType.Auth } => problem.ToMessage(MessageType.Auth, message.Id),
            _ => problem.ToMessage(MessageType.Error),
        };
        services.Metrics.Refused(problem.Code, answer.RetryByHttp);
        connection.Outbox.Send(answer);

        // Or a client that sends faults and never reads could fill memory with the answers.
        return connection.WaitForRoomAsync();
    }
}
