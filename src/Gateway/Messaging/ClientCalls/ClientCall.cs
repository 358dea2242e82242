using Twinwire.Options;

namespace Twinwire.Messaging;

/// <summary>A call to one client or many, checked and serialized once. Each client's copy gets its own id.</summary>
internal sealed record ClientCall(string Method, string Name, byte[] Body, TimeSpan Timeout)
{
    public static ClientCall Create(MessagingServices services, string name, object? body, string method, TimeSpan? timeout)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentException.ThrowIfNullOrEmpty(method);
        var patience = Durations.Require(timeout ?? services.Options.ClientCallTimeout, nameof(timeout));
        return new(method.ToUpperInvariant(), name, services.Serialize(body), patience);
    }
}
