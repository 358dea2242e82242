namespace Twinwire.Dispatch;

/// <summary>
/// Runs application code on the thread pool, without the handshake's activity, log scopes or <see cref="HttpContext"/>.
/// </summary>
internal static class CleanContext
{
    public static Task<T> Run<T>(Func<Task<T>> work)
    {
        using var suppressed = ExecutionContext.SuppressFlow();
        return Task.Run(work);
    }

    public static Task Run(Func<Task> work)
    {
        using var suppressed = ExecutionContext.SuppressFlow();
        return Task.Run(work);
    }
}
