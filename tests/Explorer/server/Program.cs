using Twinwire.ExplorerServer;

WebApplication[] apps = [Shop.Build(), Facade.Build()];
await Task.WhenAll(apps.Select(app => app.StartAsync()));
Console.WriteLine(string.Join(' ', apps.Select(app => app.Urls.Single())));

// The input closes when the tests end, however they end, so no server is left behind.
await Console.In.ReadToEndAsync();
