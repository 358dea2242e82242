namespace Twinwire.ClientDotNet.Tests;

internal static class Waiting
{
    public static Task ReachAsync(this GatewayClient client, ConnectionState state) =>
        Wait.UntilAsync(() => client.State == state);

    public static TaskCompletionSource NewGate() => new(TaskCreationOptions.RunContinuationsAsynchronously);
}
