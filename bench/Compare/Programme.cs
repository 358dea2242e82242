namespace Compare;

/// <summary>Every contest, with its target.</summary>
internal sealed class Programme(ServerPool servers, RunSettings run)
{
    private const string SharedList = "rows";

    private static readonly Product Ours = new("Twinwire", Role.Ours, ServerKind.Twinwire, () => new TwinwireDialect());
    private static readonly Product SignalR = new("SignalR", Role.Peer, ServerKind.SignalR, () => new SignalRJsonDialect());
    private static readonly Product SocketIo = new("Socket.IO", Role.Peer, ServerKind.SocketIo, () => new SocketIoDialect());
    private static readonly Product Floor = new("Bare Kestrel", Role.Reference, ServerKind.Floor, () => new FloorDialect());

    private static readonly Product Packed =
        new("SignalR with MessagePack", Role.Peer, ServerKind.SignalRMessagePack, () => new SignalRMessagePackDialect());

    private static readonly Product CommandBySocket =
        new("Twinwire, by socket", Role.Reference, ServerKind.Command, () => new TwinwireDialect("/", "api/"));

    private static readonly Product EachDifferent = Ours with { Dialect = () => new TwinwireDialect { Differs = true } };
    private static readonly Product AllEqual = Ours with { Name = "Twinwire, all lists equal", Role = Role.Reference };
    private static readonly Product[] Rivals = [Ours, SignalR, Packed, SocketIo];

    private TimeSpan Length => TimeSpan.FromSeconds(run.Seconds);

    private int Callers => Shrunk(64);

    public IEnumerable<Contest> Chosen()
    {
        List<Contest> all = [.. Targets(), .. Others()];
        var keys = run.Only?.Split(',') ?? [.. all.Select(contest => contest.Key)];
        var names = run.Entrants?.Split(',');
        return keys
            .Select(key => all.Find(contest => contest.Key == key) ?? throw new ArgumentException(
                $"--only has no \"{key}\". Choose from {string.Join(", ", all.Select(contest => contest.Key))}."))
            .Select(each => each with { Entrants = Array.FindAll(each.Entrants, one => names?.Contains(one.Name) != false) })
            .ToList();
    }

    private IEnumerable<Contest> Targets() =>
    [
        new("echo", "Echo call, 64 sockets, one at a time", 1.0, Calls(1, [.. Rivals, Floor])),
        new("pipelined", "Echo call, 16 in flight on each socket", 1.0, Calls(16, [.. Rivals, Floor])),
        new("list", "One row changes, 1,000 watchers of the list", 0.9, FanOut(SharedList, 1000, Rivals))
        {
            BytesTarget = 0.01,
        },
        new("event", "A small event to 1,000 sockets", 0.9, FanOut(FanOutLoad.Event, 1000, [.. Rivals, Floor])),
        new("idle", "Memory for each of 10,000 idle sockets", 0.8,
            Idle(Ours, SignalR, SocketIo with { Role = Role.Reference }, Floor))
        {
            Unit = "kB",
            IsLong = true,
        },
        new(
            "rest", "A REST call with the gateway installed", 1.05,
            Http("Twinwire", Role.Ours, ServerKind.Twinwire), Http("The app without it", Role.Peer, ServerKind.Rest)),
    ];

    /// <summary>The largest come last, because they leave the driver a large heap.</summary>
    private IEnumerable<Contest> Others() =>
    [
        new("jwt", "Echo call with a JWT", null, Calls(
            1,
            Ours with { Server = ServerKind.TwinwireJwt, Dialect = () => new TwinwireDialect { SignsIn = true } },
            SignalR with { Server = ServerKind.SignalRJwt, Dialect = () => new SignalRJsonDialect { SignsIn = true } })),
        new("keyed", "Write with an idempotency key", null, Calls(
            1, Ours with { Dialect = () => new TwinwireDialect { SendsKeys = true } }, SignalR, Packed)),
        new("private", "One row changes, 1,000 private snapshots", null,
            [.. FanOut("my-rows", 1000, EachDifferent, AllEqual), .. FanOut(SharedList, 1000, SocketIo)]),
        new(
            "client", "The .NET client's own CPU for a call", null,
            Client(Ours, ClientLoad.RunTwinwire), Client(SignalR, ClientLoad.RunSignalR)),
        new("command", "A call through the `twinwire` command", null,
        [
            Http("Twinwire", Role.Ours, ServerKind.Command),
            Http("Plain YARP", Role.Peer, ServerKind.Yarp),
            .. Calls(1, CommandBySocket),
        ]),
        new("list10", "One row changes, 10,000 watchers", null, FanOut(SharedList, 10_000, Rivals)) { IsLong = true },
        new("event10", "A small event to 10,000 sockets", null, FanOut(FanOutLoad.Event, 10_000, [.. Rivals, Floor]))
        {
            IsLong = true,
        },
        new(
            "restart", "10,000 subscribers current after a restart", null,
            new Entrant("Twinwire", Role.Ours, () => RestartLoad.Run(Shrunk(10_000)), WarmUpRound: null))
        {
            Unit = "s",
            IsLong = true,
        },
    ];

    private static Entrant Enter(string name, Role role, Func<Sample> round) => new(name, role, round, WarmUpRound: round);

    private int Shrunk(int sockets) => Math.Max(sockets / run.Shrink, 2);

    private Entrant[] Calls(int inFlight, params Product[] products) => Array.ConvertAll(products, each =>
        Enter(each.Name, each.Role, () => CallLoad.Run(servers[each.Server], each.Dialect(), Callers, inFlight, Length)));

    private Entrant[] FanOut(string method, int sockets, params Product[] products) => Array.ConvertAll(products, each =>
    {
        const int Usual = 1000;
        return new Entrant(each.Name, each.Role, () => Round(sockets), WarmUpRound: () => Round(Usual));

        // A round needs several changes, however long each takes to reach everybody.
        Sample Round(int count) =>
            FanOutLoad.Run(servers[each.Server], each.Dialect(), method, Shrunk(count), Length * Math.Sqrt(count / Usual));
    });

    private Entrant[] Idle(params Product[] products) => Array.ConvertAll(products, each =>
        new Entrant(each.Name, each.Role, () => IdleLoad.Run(each.Server, each.Dialect(), Shrunk(10_000)), WarmUpRound: null));

    private Entrant Http(string name, Role role, ServerKind server) =>
        Enter(name, role, () => CallLoad.Run(servers[server], new HttpDialect(), Callers, inFlight: 1, Length));

    private Entrant Client(Product product, Func<ServerProcess, int, TimeSpan, Sample> round) =>
        Enter(product.Name, product.Role, () => round(servers[product.Server], Callers, Length));

    private sealed record Product(string Name, Role Role, ServerKind Server, Func<SocketDialect> Dialect);
}
