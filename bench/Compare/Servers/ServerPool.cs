namespace Compare;

/// <summary>
/// The servers of one contest, each started when it is first needed. None carries a heap into the next contest.
/// </summary>
internal sealed class ServerPool : IDisposable
{
    private readonly Dictionary<ServerKind, ServerProcess> _running = [];

    public ServerProcess this[ServerKind kind] => _running.GetValueOrDefault(kind) ?? (_running[kind] =
        new ServerProcess(kind, kind is ServerKind.Yarp or ServerKind.Command ? this[ServerKind.Upstream].Url : null));

    public void Dispose() => StopAll();

    public void StopAll()
    {
        foreach (var server in _running.Values)
        {
            server.Dispose();
        }

        _running.Clear();
    }
}
