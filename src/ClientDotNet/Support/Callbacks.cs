namespace Twinwire.Client;

/// <summary>Listeners come in two overloads. Without the one that returns a task, an async lambda would be async void.</summary>
internal static class Callbacks
{
    public static Func<T, Task> ToAsync<T>(Action<T> listener)
    {
        ArgumentNullException.ThrowIfNull(listener);
        return value =>
        {
            listener(value);
            return Task.CompletedTask;
        };
    }

    public static Func<T1, T2, Task> ToAsync<T1, T2>(Action<T1, T2> listener)
    {
        ArgumentNullException.ThrowIfNull(listener);
        return (first, second) =>
        {
            listener(first, second);
            return Task.CompletedTask;
        };
    }
}
