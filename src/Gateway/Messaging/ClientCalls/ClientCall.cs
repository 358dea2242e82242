namespace Twinwire.Messaging;

/// <summary>A call to one client or many, checked and serialized once. Each client's copy gets its own id.</summary>
internal sealed record ClientCall(string Method, string Name, byte[] Body, TimeSpan Timeout);
