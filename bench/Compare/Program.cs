using Compare;

// One program is both the driver and, started again by it, each .NET server.
var settings = new ConfigurationBuilder().AddCommandLine(args).Build();
if (settings["serve"] is { } kind)
{
    await ServerHost.RunAsync(Enum.Parse<ServerKind>(kind), settings);
    return;
}

var run = settings.Get<RunSettings>(binder => binder.ErrorOnUnknownConfiguration = true) ?? new();
using var servers = new ServerPool();
var outcomes = new List<Outcome>();
foreach (var contest in new Programme(servers, run).Chosen())
{
    outcomes.Add(new Referee(run).Hold(contest));
    Console.WriteLine(Tables.Details(outcomes[^1]));
}

Console.WriteLine(Tables.Summary(outcomes));
if (run.Docs)
{
    PerformancePage.Update(outcomes, run);
}
