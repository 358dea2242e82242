using Twinwire.CompatServer;

await using var app = await CompatApp.StartAsync();
Console.WriteLine(app.Url);

// The input closes when the tests end, however they end, so no server is left behind.
await Console.In.ReadToEndAsync();
