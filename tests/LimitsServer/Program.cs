using System.Text.Json;
using Twinwire;

// A gateway in a process of its own, so that the tests of limits can cap its memory. Arguments set its options.
var builder = WebApplication.CreateBuilder(["--hostBuilder:reloadConfigOnChange=false", "--urls=http://127.0.0.1:0", .. args]);
builder.Logging.SetMinimumLevel(LogLevel.Error)
    .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
builder.Services.AddGateway(builder.Configuration.Bind);

var app = builder.Build();
var api = app.MapGateway("/api");
var letters = new byte[64 * 1024];
Array.Fill(letters, (byte)'a');

api.On("alive").Get(() => "yes").Snapshot();
api.On("totals").Get((IGateway gateway) => gateway.Totals);
api.On("accept").Post((JsonElement body) => body.ValueKind.ToString());
api.On("wait").Any((CancellationToken aborted) => Task.Delay(Timeout.Infinite, aborted));
api.On("text/{length:int}").Get(WriteTextAsync).Snapshot();
api.On("rooms/{room}").Post((string room, GatewayConnection me) => me.JoinAsync(room));
api.On("events/{room}/{count:int}").Post(async (string room, int count, IGateway gateway) =>
{
    for (var i = 0; i < count; i++)
    {
        await gateway.Room(room).SendAsync("noise", letters);
    }
});

await app.StartAsync();
Console.WriteLine(app.Urls.Single());

// The input ends with the tests, however they end.
await Console.OpenStandardInput().CopyToAsync(Stream.Null);

async Task WriteTextAsync(int length, HttpResponse response, CancellationToken aborted)
{
    response.ContentType = "text/plain";
    for (var left = length; left > 0; left -= letters.Length)
    {
        await response.Body.WriteAsync(letters.AsMemory(0, Math.Min(left, letters.Length)), aborted);
    }
}
