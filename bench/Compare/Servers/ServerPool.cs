namespace Compare;

/// <summary>
/// Starts each server when it is first needed and keeps it, so that it stays warm from one contest to the next.
/// </summary>
internal sealed class ServerPool : IDisposable
{
    private readonly Dictionary<ServerKind, ServerProcess> _running = [];

    public ServerProcess this[ServerKind kind] => _running.GetValueOrDefault(kind) ?? (_running[kind] =
        new ServerProcess(kind, kind is ServerKind.Yarp or ServerKind.Command ? this[ServerKind.Upstream].Url : null));

    public void Dispose()
    {
        foreach (var server in _running.Values)
        {
            server.Dispose();
        }

        _running.Clear();
    }
}
