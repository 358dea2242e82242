using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Routing;

namespace Twinwire.Tests.OpenApi;

internal static class Documents
{
    /// <summary>Starts an application that has asked for its documents at <c>/swagger</c>.</summary>
    public static Task<TestApp> ServeAsync(
        Action<RouteGroupBuilder> map, Action<IServiceCollection>? services = null, Action<WebApplication>? pipeline = null) =>
        TestApp.StartAsync(map, options => options.SwaggerPath = "/swagger", services, pipeline);

    public static async Task<JsonNode> DocumentAsync(this TestApp app, string url = "/swagger/v1/swagger.json")
    {
        using var response = await app.Http.GetAsync(url);
        Assert.True(
            response.IsSuccessStatusCode,
            $"{response.StatusCode}: {string.Concat(app.Logs.Errors.Select(line => line.Exception))}");
        return JsonNode.Parse(await response.Content.ReadAsStringAsync())!;
    }

    public static JsonNode Operation(this JsonNode document, string method, string path) => document["paths"]![path]![method]!;

    public static JsonNode Schema(this JsonNode document, string id) => document["components"]!["schemas"]![id]!;

    public static JsonNode Body(this JsonNode operation) => operation["requestBody"]!["content"]!["application/json"]!["schema"]!;

    /// <summary>The id of the schema that a response refers to.</summary>
    public static string? Answer(this JsonNode operation, string status, string type = "application/json") =>
        ((string?)operation["responses"]![status]!["content"]![type]!["schema"]!["$ref"])?.Split('/')[^1];

    public static string[] Keys(this JsonNode? node) => [.. node?.AsObject().Select(member => member.Key) ?? []];

    public static void ShouldBe(this JsonNode? actual, string expected) =>
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(expected), actual),
            $"Expected {expected}\nbut found {actual?.ToJsonString()}");
}
