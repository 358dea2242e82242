using Twinwire.Host;

return await new Command(Console.Out, Console.Error).RunAsync(args, Environment.GetEnvironmentVariables());
