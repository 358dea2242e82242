using System.Collections.ObjectModel;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>An answer from either wire, with its body still in bytes.</summary>
internal sealed record Reply(int Status, IReadOnlyDictionary<string, string> Headers, ReadOnlyMemory<byte> Body, Wire Wire)
{
    public const string SocketRequired = "socket_required";

    /// <summary>Says that a forwarded request has not been answered, and is safe to send by HTTP.</summary>
    public static Reply LeftToHttp { get; } = new(0, ReadOnlyDictionary<string, string>.Empty, default, Wire.Http);

    /// <summary>Whether <see cref="ContentType"/> comes from the message's encoding, and not from a header.</summary>
    public bool HasImpliedType { get; private init; }

    public string? ContentType => Headers.GetValueOrDefault("content-type");

    public bool IsSuccess => Status is >= 200 and < 300;

    /// <summary>Whether the endpoint refused HTTP, without running, because it needs the caller's connection.</summary>
    public bool RequiresSocket => Status == 400 && new GatewayProblem(Status, Body).Code == SocketRequired;

    public static Reply From(Message message)
    {
        var headers = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var (name, value) in message.Headers ?? [])
        {
            headers[name] = headers.TryGetValue(name, out var earlier) ? $"{earlier}, {value}" : value;
        }

        var implied = !message.Body.IsEmpty && message.Encoding != BodyEncoding.Text && headers.TryAdd(
            "content-type", message.Encoding == BodyEncoding.Json ? "application/json" : "application/octet-stream");
        return new Reply(message.Status, headers, message.Body, Wire.WebSocket) { HasImpliedType = implied };
    }

    public GatewayResponse<T> ToResponse<T>(Func<Reply, T> read) =>
        new() { Status = Status, Headers = Headers, Data = read(this), Wire = Wire };

    public GatewayStatusException ToException(string subject) => new(subject, new GatewayProblem(Status, Body), Headers, Wire);
}
