using Microsoft.Extensions.DependencyInjection;

namespace Twinwire.Testing.Tests;

internal static class Apps
{
    public static WebApplicationFactory<Program> With(string schemes) =>
        new WebApplicationFactory<Program>().WithWebHostBuilder(host => host.UseSetting("Schemes", schemes));

    public static IGateway Gateway(this WebApplicationFactory<Program> app) => app.Services.GetRequiredService<IGateway>();

    /// <summary>Gives the body of a GET, or else its status, having checked that both wires agree.</summary>
    public static async Task<string> ReadAsync(this GatewayClient client, string name)
    {
        var bySocket = await ReadAsync(client, name, Wire.WebSocket);
        Assert.Equal(bySocket, await ReadAsync(client, name, Wire.Http));
        return bySocket;
    }

    private static async Task<string> ReadAsync(GatewayClient client, string name, Wire wire)
    {
        try
        {
            return (await client.FetchAsync<string>(name, null, new() { Use = wire })).Data;
        }
        catch (GatewayStatusException error)
        {
            return $"{error.Status}";
        }
    }
}
