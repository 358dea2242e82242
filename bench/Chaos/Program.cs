using Chaos;

// One program is both the driver and, started again by it, each node.
var settings = new ConfigurationBuilder().AddCommandLine(args).Build();
switch (settings["mode"])
{
    case "node":
        await ChaosNode.RunAsync(settings.Get<NodeSettings>()!);
        return 0;
    case "capacity":
        await Capacity.MeasureAsync(settings.GetValue("sockets", 10_000));
        return 0;
    default:
        return await new ChaosRun(settings.Get<RunSettings>() ?? new()).RunAsync() ? 0 : 1;
}
