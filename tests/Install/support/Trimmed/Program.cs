using System.Text.Json;
using System.Text.Json.Serialization;
using Twinwire;

Console.WriteLine($".NET {Environment.Version.Major}, reflection {JsonSerializer.IsReflectionEnabledByDefault}");
await using var client = new GatewayClient(args[0], new() { JsonSerializerOptions = AppJson.Default.Options });
await foreach (var todos in client.WatchAsync<Todo[]>("todos"))
{
    if (todos is { Live: true, Data: [.., var last] })
    {
        Console.WriteLine($"Last: {last.Title}");
        if (last.Title == "Rice")
        {
            break;
        }

        await client.Api("todos").PostAsync(new Todo("Rice"));
    }
}

try
{
    await client.Api("nothing").GetAsync<Todo>();
}
catch (GatewayStatusException error)
{
    Console.WriteLine($"{error.Status} {error.Code} by {error.Wire}");
}

internal sealed record Todo(string Title);

[JsonSourceGenerationOptions(JsonSerializerDefaults.Web)]
[JsonSerializable(typeof(Todo[]))]
internal sealed partial class AppJson : JsonSerializerContext;
