using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Twinwire.Tests.Validation;

internal static class BothWires
{
    /// <summary>Sends a request by HTTP and by socket, and requires the same answer.</summary>
    public static async Task<(
        int Status, JsonNode? Body)> AskAsync(this TestApp app, string method, string path, object? body = null)
    {
        using var request = new HttpRequestMessage(new(method), path);
        request.Content = body is null ? null : JsonContent.Create(body);
        using var response = await app.Http.SendAsync(request);
        var text = await response.Content.ReadAsStringAsync();
        using var socket = await RawSocket.ConnectAsync(app.Url);
        var reply = await socket.CallAsync(method, path, body);

        Assert.Equal((int)response.StatusCode, reply.Status());
        Assert.Equal(text is "" ? null : JsonNode.Parse(text)!.ToJsonString(), reply.Body());
        if (reply.Status() == 400)
        {
            Assert.Equal("application/problem+json", response.Content.Headers.ContentType?.MediaType);
        }

        return (reply.Status(), reply["body"]);
    }

    /// <summary>The fields that a request is refused for.</summary>
    public static async Task<string[]> RefusedFieldsAsync(this TestApp app, string method, string path, object? body = null)
    {
        var (status, problem) = await app.AskAsync(method, path, body);
        Assert.Equal((400, "validation_failed"), (status, (string?)problem?["code"]));
        return [.. problem!["errors"]!.AsObject().Select(field => field.Key)];
    }
}
