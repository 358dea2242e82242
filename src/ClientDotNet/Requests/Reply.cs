using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>An answer from either wire, with its body still in bytes.</summary>
internal sealed record Reply(int Status, IReadOnlyDictionary<string, string> Headers, ReadOnlyMemory<byte> Body, Wire Wire)
{
    public const string SocketRequired = "socket_required";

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

        if (!message.Body.IsEmpty && message.Encoding != BodyEncoding.Text)
        {
            var isJson = message.Encoding == BodyEncoding.Json;
            headers.TryAdd("content-type", isJson ? "application/json" : "application/octet-stream");
        }

        return new Reply(message.Status, headers, message.Body, Wire.WebSocket);
    }

    public GatewayResponse<T> ToResponse<T>(Func<Reply, T> read) =>
        new() { Status = Status, Headers = Headers, Data = read(this), Wire = Wire };

    public GatewayStatusException ToException(string subject) => new(subject, new GatewayProblem(Status, Body), Headers, Wire);
}
