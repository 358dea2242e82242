using Twinwire.DeployedApp;

await using var app = Node.Build(args);
await app.StartAsync();
Console.WriteLine(app.Urls.Single());

// The input closes when the tests end, however they end, so no server is left behind.
new Thread(() =>
{
    Console.In.ReadToEnd();
    Environment.Exit(1);
})
{ IsBackground = true }.Start();

await app.WaitForShutdownAsync();
