using System.Text.Json;
using Microsoft.AspNetCore.Http.Json;
using Twinwire.Options;
using Twinwire.Problems;

namespace Twinwire.Messaging;

/// <summary>The server-wide parts that messaging uses, behind one reference.</summary>
internal sealed class MessagingServices(
    PeerDirectory directory, IOptions<GatewayOptions> options, IOptions<JsonOptions> json, TimeProvider time)
{
    public PeerDirectory Directory => directory;

    public GatewayOptions Options { get; } = options.Value;

    public JsonSerializerOptions Json { get; } = json.Value.SerializerOptions;

    public TimeProvider Time => time;

    /// <summary>A body as the application's endpoints would write it. Null is no body.</summary>
    public byte[] Serialize(object? body)
    {
        var bytes = body is null ? [] : JsonSerializer.SerializeToUtf8Bytes(Arguments.NotAToken(body), Json);
        return bytes.Length <= Options.MaxReplyBytes
            ? bytes
            : throw new ProblemException(KnownProblems.BodyTooLarge(Options.MaxReplyBytes));
    }

    public ClientCall PrepareCall(string name, object? body, string method, TimeSpan? timeout)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentException.ThrowIfNullOrEmpty(method);
        var patience = Durations.Require(timeout ?? Options.ClientCallTimeout, nameof(timeout));
        return new(method.ToUpperInvariant(), name, Serialize(body), patience);
    }
}
