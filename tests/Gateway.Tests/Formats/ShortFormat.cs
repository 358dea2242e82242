using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Twinwire.Protocol;

namespace Twinwire.Tests.Formats;

/// <summary>A format with one-letter fields, which can be told to do each thing that the seam allows, and to fail.</summary>
internal sealed class ShortFormat(Action? wroteEvent = null, bool shares = false) : WireFormat
{
    private int _inside;

    public override bool SharesEvents => shares;

    public override TimeSpan? WelcomeAfter => TimeSpan.Zero;

    public override void Read(ReadOnlySpan<byte> frame, WireInput input)
    {
        Enter();
        try
        {
            var node = JsonNode.Parse(frame, documentOptions: new() { MaxDepth = 1000 })!;
            foreach (var item in node as JsonArray ?? [node])
            {
                Read(item!, input);
            }
        }
        finally
        {
            Leave();
        }
    }

    public override void Write(Message message, WireOutput output)
    {
        Enter();
        if (message.Type == MessageType.Event)
        {
            wroteEvent?.Invoke();
        }

        var frames = message.Name switch { "never" => 0, "twice" => 2, "throw" => throw new FormatException(), _ => 1 };
        for (var i = 0; i < frames; i++)
        {
            var body = message.Body.IsEmpty ? "null" : Encoding.UTF8.GetString(message.Body.Span);
            output.StartFrame().Write(Encoding.UTF8.GetBytes($$"""
                {"type":"{{message.Type}}","id":{{(message.Id.HasValue ? message.Id : "null")}},"name":"{{message.Name}}",
                 "status":{{message.Status}},"body":{{body}}}
                """));
        }

        Leave();
    }

    private static void Read(JsonNode item, WireInput input)
    {
        _ = MessageId.TryParse(JsonSerializer.SerializeToUtf8Bytes(item["i"]), out var id);
        var message = new Message
        {
            Type = Enum.Parse<MessageType>((string?)item["t"] ?? "Call"),
            Id = id,
            Method = (string?)item["m"] ?? "GET",
            Path = (string?)item["p"],
            Token = (string?)item["k"],
            Body = item["b"] is { } body ? Encoding.UTF8.GetBytes(body.ToJsonString(new() { MaxDepth = 1000 })) : default,
        };
        if (message.Path == "refuse")
        {
            input.Refuse(message, "Not this one.");
        }
        else if (message.Path == "answer")
        {
            input.Answer(message with { Type = MessageType.Reply, Status = 299 });
        }
        else
        {
            input.Receive(message);
        }
    }

    private void Enter()
    {
        Assert.Equal(1, Interlocked.Increment(ref _inside));
        Thread.Yield();
    }

    private void Leave() => Interlocked.Decrement(ref _inside);
}
