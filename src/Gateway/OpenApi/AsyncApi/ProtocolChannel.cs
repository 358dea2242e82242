using System.Text.Json.Nodes;

namespace Twinwire.OpenApi;

/// <summary>Describes the frames that every gateway exchanges, whatever its endpoints.</summary>
internal static class ProtocolChannel
{
    private const string Batch = "batch";

    public static void AddTo(AsyncApiBuilder document)
    {
        var success = new JsonObject { ["type"] = "integer", ["minimum"] = 200, ["maximum"] = 299 };
        var frames = Frames.FromClient.Union(Frames.FromServer).ToList();
        foreach (var frame in frames)
        {
            document.Messages[frame.Name] = frame == Frames.Value ? frame.Describe(("status", success)) : frame.Describe();
        }

        string[] sent = [.. Frames.FromServer.Select(frame => frame.Name)];
        var anySent = new JsonArray([.. sent.Select(name => AsyncApiBuilder.Reference($"components/messages/{name}/payload"))]);
        document.Messages[Batch] = new JsonObject
        {
            ["name"] = Batch,
            ["summary"] = "Several messages in one frame, for a client that accepts batch.",
            ["payload"] = new JsonObject { ["type"] = "array", ["items"] = new JsonObject { ["oneOf"] = anySent } },
        };

        var channel = document.AddChannel("protocol", "The wire protocol", []);
        document.Share(channel, [.. frames.Select(frame => frame.Name), Batch]);
        document.AddOperation(
            "fromClient", "receive", "What a client may send. The OpenAPI document lists the methods and paths that it can call.",
            channel, Frames.FromClient.Select(frame => frame.Name));
        document.AddOperation("toClient", "send", "What a client may be sent.", channel, [.. sent, Batch]);
    }
}
