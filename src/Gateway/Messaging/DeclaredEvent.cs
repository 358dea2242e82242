namespace Twinwire.Messaging;

/// <summary>What <see cref="GatewayBuilder.DeclareEvent"/> registers, for the AsyncAPI document.</summary>
internal sealed record DeclaredEvent(string Name, Type Body, string? Summary);
