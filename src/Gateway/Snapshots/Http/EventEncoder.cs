using System.Buffers;
using System.Text;
using Twinwire.Outgoing;
using Twinwire.Protocol;

namespace Twinwire.Snapshots;

/// <summary>Writes messages as server-sent events. Values have no event name, so <c>onmessage</c> gets them.</summary>
internal sealed class EventEncoder : IMessageSink
{
    private ArrayBufferWriter<byte> _output = new();
    private bool _isStale;

    /// <summary>The subscription's last message, once it has been written.</summary>
    public Message? End { get; private set; }

    public ReadOnlyMemory<byte> Take()
    {
        var written = _output.WrittenMemory;
        _output = new();
        return written;
    }

    public void Add(Message message)
    {
        // A client that resumed with the current value has no news, and needs an event only to learn that it is no longer stale.
        if (message.Type == MessageType.Ping || (message.Status == StatusCodes.Status304NotModified && !_isStale))
        {
            _output.Write(":\n\n"u8);
            return;
        }

        _isStale = message.Stale;
        End = message.Type == MessageType.End ? message : null;
        Field("event", message switch
        {
            { Type: MessageType.End } => "end",
            { Stale: true } => "stale",
            { Status: StatusCodes.Status304NotModified } => "current",
            { Status: StatusCodes.Status404NotFound } => "missing",
            _ => null,
        });
        Field("id", message.ETag);
        var body = message.Body.Span;
        Data(message.Encoding == BodyEncoding.Base64 ? Encoding.ASCII.GetBytes(Convert.ToBase64String(body)) : body);
        _output.Write("\n"u8);
    }

    private void Field(string name, string? value)
    {
        if (value is not null)
        {
            Encoding.UTF8.GetBytes($"{name}: {value}\n", _output);
        }
    }

    /// <summary>Every line gets its own prefix, so that no text can end the event or start another.</summary>
    private void Data(ReadOnlySpan<byte> text)
    {
        while (true)
        {
            var end = text.IndexOfAny("\r\n"u8);
            _output.Write("data: "u8);
            _output.Write(end < 0 ? text : text[..end]);
            _output.Write("\n"u8);
            if (end < 0)
            {
                return;
            }

            text = text[(end + (text[end..].StartsWith("\r\n"u8) ? 2 : 1))..];
        }
    }
}
