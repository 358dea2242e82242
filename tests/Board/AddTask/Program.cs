using Twinwire;

// Adds the task args[1] to the board at args[0] with the .NET client, for the browser tests to see.
await using var client = new GatewayClient(args[0]);
var added = await client.FetchAsync<object>("todos", new { title = args[1] }, new() { Use = Wire.WebSocket });
Console.WriteLine(added.Status);
