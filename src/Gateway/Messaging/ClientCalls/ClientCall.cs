using Twinwire.Options;
using Twinwire.Protocol;

namespace Twinwire.Messaging;

/// <summary>A call to one client or many, checked and serialized once. Each client's copy gets its own id.</summary>
internal sealed record ClientCall(Message Message, TimeSpan Timeout)
{
    public static ClientCall Create(MessagingServices services, string name, object? body, string method, TimeSpan? timeout)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentException.ThrowIfNullOrEmpty(method);
        var json = services.Serialize(body);
        return new(
            new Message { Type = MessageType.Call, Method = method.ToUpperInvariant(), Path = name, Body = json },
            Durations.Require(timeout ?? services.Options.ClientCallTimeout, nameof(timeout)));
    }
}
