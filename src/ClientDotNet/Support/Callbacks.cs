namespace Twinwire.Client;

internal static class Callbacks
{
    public static Func<T, Task> ToAsync<T>(Action<T> callback)
    {
        ArgumentNullException.ThrowIfNull(callback);
        return value =>
        {
            callback(value);
            return Task.CompletedTask;
        };
    }
}
