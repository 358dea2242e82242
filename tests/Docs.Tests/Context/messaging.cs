global using static Context.Page;

namespace Context;

public static class Page
{
    public static RouteGroupBuilder api = null!;
    public static IGateway gateway = null!;
    public static GatewayConnection me = null!;
    public static string room = "";
    public static object position = new();
    public static void PlaceOrder() { }
}

public abstract class Exporter
{
    public abstract Task<string> RunAsync(Action<int> onProgress);
}

public abstract class Journal
{
    public abstract IAsyncEnumerable<string> FollowAsync(CancellationToken stop);
}

public sealed class AuditHooks : IConnectionHooks;

public sealed class CallCounter : IGatewayObserver;

public sealed class OutOfStockException : Exception;
