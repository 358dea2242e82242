using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Authentication;
using Twinwire;
using Twinwire.JsTestServer;

var builder = WebApplication.CreateBuilder(args);
builder.WebHost.UseUrls("http://127.0.0.1:0");
builder.Logging.ClearProviders();
builder.Services.AddGateway(options => builder.Configuration.Bind("Gateway", options))
    .AddObserver<TestHooks>()
    .AddHooks<TestHooks>()
    .MapException<KeyNotFoundException>(410, "gone_for_good");
builder.Services.AddSingleton<Probes>().AddScoped<UnitOfWork>();
builder.Services.AddAuthentication("Test").AddScheme<AuthenticationSchemeOptions, TestTokenHandler>("Test", null);
builder.Services.AddAuthorization();
builder.Services.ConfigureHttpJsonOptions(json =>
{
    json.SerializerOptions.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower;
    json.SerializerOptions.Converters.Add(new JsonStringEnumConverter());
});

var app = builder.Build();
app.MapGet("/", () => Results.Content("<!doctype html><title>Test</title>", "text/html"));
var api = app.MapGateway("/api");
ProbeEndpoints.Map(api);
CallEndpoints.Map(api);
WriteEndpoints.Map(api);
SnapshotEndpoints.Map(api);
MessagingEndpoints.Map(api);
StreamEndpoints.Map(api);

await app.StartAsync();
Console.WriteLine(app.Urls.Single());

// The input closes when the tests end, however they end, so no server is left behind.
await Console.In.ReadToEndAsync();
