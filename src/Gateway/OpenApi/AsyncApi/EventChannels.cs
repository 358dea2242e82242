using System.Text.Json.Nodes;
using Microsoft.OpenApi;
using Twinwire.Messaging;
using Twinwire.Snapshots;

namespace Twinwire.OpenApi;

/// <summary>Describes the events that the application declares, and those that its writes send as outcomes.</summary>
internal sealed class EventChannels(AsyncApiBuilder document, JsonSchemas schemas)
{
    public void Add(IEnumerable<(DeclaredEvent Event, IOpenApiSchema Body)> declared, OpenApiDocument api)
    {
        var sources = declared
            .Select(each => new Source(each.Event.Name, each.Event.Summary, [schemas.Convert(each.Body)]))
            .Concat(OutcomesIn(api));

        // Several places may send one name, each with a body of its own.
        foreach (var same in sources.GroupBy(source => source.Name))
        {
            var message = Frames.Event.Describe(
                ("name", new JsonObject { ["const"] = same.Key }),
                ("body", JsonSchemas.AnyOf(same.SelectMany(source => source.Bodies))));
            message["name"] = same.Key;
            var channel = document.AddChannel(same.Key, same.Key, new() { [Frames.Event.Name] = message });
            var summary = string.Join(' ', same.Select(source => source.Summary).OfType<string>().Distinct());
            document.AddOperation(channel, "send", summary, channel, [Frames.Event.Name]);
        }
    }

    private IEnumerable<Source> OutcomesIn(OpenApiDocument api) =>
        from each in GatewayOperation.In(api)
        where TriggerPublisher.IsWrite(each.Method.Method)
        from outcome in each.Facts.Metadata.OfType<OutcomeEvent>()
        select new Source(
            outcome.Name,
            $"Sent when {each.Method} {each.Facts.Prefix}/{each.Facts.Path} has {(outcome.OnSuccess ? "succeeded" : "failed")}.",
            schemas.OfBodies(each.Operation, outcome.OnSuccess));

    private sealed record Source(string Name, string? Summary, List<JsonObject> Bodies);
}
