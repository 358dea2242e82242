namespace Twinwire.Client;

internal static class Background
{
    /// <summary>
    /// Starts work that outlives its caller, so it inherits neither the caller's thread nor its async-local state.
    /// </summary>
    public static Task Run(Func<Task> work)
    {
        using var flow = ExecutionContext.SuppressFlow();
        return Task.Run(work);
    }
}
