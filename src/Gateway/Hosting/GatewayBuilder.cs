namespace Twinwire;

/// <summary>What <see cref="GatewayServices.AddGateway"/> returns, for optional parts to attach to.</summary>
public sealed class GatewayBuilder
{
    internal GatewayBuilder(IServiceCollection services) => Services = services;

    /// <summary>The application's services.</summary>
    public IServiceCollection Services { get; }
}
