using Compare;

// One program is both the driver and, started again by it, each .NET server.
var settings = new ConfigurationBuilder().AddCommandLine(args).Build();
if (settings["serve"] is { } kind)
{
    await ServerHost.RunAsync(Enum.Parse<ServerKind>(kind), settings);
    return;
}

var run = settings.Get<RunSettings>(binder => binder.ErrorOnUnknownConfiguration = true) ?? new();
var outcomes = new List<Outcome>();
using (var servers = new ServerPool())
{
    // The runtime skips disposal when an exception ends the program, and not every server notices that it has been left.
    AppDomain.CurrentDomain.UnhandledException += (_, _) => servers.StopAll();
    foreach (var contest in new Programme(servers, run).Chosen())
    {
        outcomes.Add(new Referee(run).Hold(contest));
        Console.WriteLine(Tables.Details(outcomes[^1]));
        servers.StopAll();
    }
}

Console.WriteLine(Tables.Summary(outcomes));
if (run.Docs)
{
    PerformancePage.Update(outcomes, run);
}
