namespace Compare;

/// <summary>The resident memory that greeted, silent sockets add to a fresh server. The kernel's own is not counted.</summary>
internal sealed class IdleLoad : Load
{
    private IdleLoad(ServerProcess server, Dialect dialect)
        : base(server, dialect)
    {
    }

    public static Sample Run(ServerKind kind, Dialect dialect, int sockets)
    {
        using var server = new ServerProcess(kind);
        using var load = new IdleLoad(server, dialect);

        // The first sockets pay for loading and compiling code, which is not a cost of each.
        load.Open(sockets / 10);
        var before = server.MeasureMemory();
        load.Open(sockets);
        return new Sample((server.MeasureMemory() - before) / 1000.0 / sockets);
    }
}
