using System.Text.Json;
using System.Text.Json.Nodes;
using Twinwire.Support.Golden;

namespace Twinwire.ClientDotNet.Tests.Golden;

/// <summary>The application in front of the client in every conversation, as tests/Frames/README.md describes it.</summary>
internal sealed class GoldenCaller : IAsyncDisposable
{
    private readonly CancellationTokenSource _patience = new();
    private readonly Placeholders _placeholders;
    private readonly GatewayClient _client;
    private IDisposable? _subscription;
    private volatile JsonNode? _snapshot;

    public GoldenCaller(string url, JsonNode options, Placeholders placeholders)
    {
        var tokens = new Queue<string>(options["tokens"].Deserialize<string[]>() ?? []);
        _placeholders = placeholders;
        _client = new GatewayClient(url, new()
        {
            Token = tokens.Count == 0 ? null : _ => new(tokens.Count > 1 ? tokens.Dequeue() : tokens.Peek()),
            Parameters = options["params"].Deserialize<Dictionary<string, string>>(),
            Reconnect = Pipelines.Quick,
            OnUnknownMessage = message => Seen.Add("unknown", ToJson(message)),
            Setup = Listen,
        });
    }

    public Sightings Seen { get; } = new();

    public async Task ActAsync(string deed, JsonNode value)
    {
        switch (deed)
        {
            case "call":
                _ = ReportFailureAsync(CallAsync(value));
                break;
            case "stream":
                _ = ReportFailureAsync(StreamAsync(value));
                break;
            case "send":
                await _client.SendAsync((string)value["path"]!, value["body"]);
                break;
            case "cancel":
                await _patience.CancelAsync();
                break;
            case "subscribe":
                _subscription = _client.OnSnapshot<object>((string)value!, Show);
                break;
            case "unsubscribe":
                _subscription!.Dispose();
                break;
            default:
                throw new NotSupportedException($"The caller cannot {deed}.");
        }
    }

    public async Task ExpectAsync(string kind, JsonNode expected)
    {
        if (kind == "snapshot")
        {
            // A listener may skip values, so only the latest counts.
            await Wait.UntilAsync(() => _placeholders.Matches(expected, _snapshot)).ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
            _placeholders.Expect(expected, _snapshot);
            return;
        }

        var seen = await Seen.NextAsync(kind);
        if (kind == "result" && seen!.AsObject().Remove("headers", out var headers) && expected["headers"] is JsonObject wanted)
        {
            seen["headers"] = Members([.. wanted.Select(header => (header.Key, (object?)headers![header.Key]))]);
        }

        _placeholders.Expect(expected, seen);
    }

    public async ValueTask DisposeAsync()
    {
        await _client.DisposeAsync();
        _subscription?.Dispose();
        _patience.Dispose();
    }

    private static JsonNode? ToJson(object? value) =>
        JsonSerializer.SerializeToNode(value is byte[] bytes ? new { base64 = bytes } : value);

    private static JsonObject Members(params (string Name, object? Value)[] members) => new(members
        .Where(member => member.Value is not null).Select(member => KeyValuePair.Create(member.Name, ToJson(member.Value))));

    private static JsonNode Describe(Exception? error) => error switch
    {
        GatewayStatusException refusal => Members(("status", refusal.Status), ("code", refusal.Code)),
        GatewayConnectionLostException { CloseCode: { } code } => Members(("closeCode", code)),
        GatewayOutcomeUnknownException => "outcome unknown",
        OperationCanceledException => "cancelled",
        _ => $"{error}",
    };

    private static CallOptions OptionsOf(JsonNode call) => new()
    {
        Method = new((string)call["method"]!),
        Headers = call["headers"].Deserialize<Dictionary<string, string>>(),
        Use = (string?)call["use"] switch { "ws" => Wire.WebSocket, "http" => Wire.Http, _ => null },
        WaitForSnapshots = (bool?)call["waitForSnapshots"] ?? true,
    };

    private void Listen(GatewayClient client)
    {
        client.OnConnect(connection =>
            Seen.Add("connected", Members(("id", connection.Id), ("welcome", connection.GetWelcome<object>()))));
        client.OnEvent<JsonNode>("chat/message", body => Seen.Add("event", body));
        client.OnState((state, error) =>
        {
            if (state == ConnectionState.Closed && error is not null)
            {
                Seen.Add("stopped", Describe(error));
            }
        });
        client.OnCall<JsonNode, bool>("confirm", question =>
        {
            Seen.Add("asked", question);
            return true;
        });
        client.OnCall<JsonNode, bool>("ponder", async (question, cancellation) =>
        {
            Seen.Add("asked", question);
            await Task.Delay(Timeout.Infinite, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Seen.Add("abandoned", true);
            return true;
        });
    }

    private void Show(Snapshot<object> snapshot) => _snapshot = Members(
        ("status", snapshot.Status), ("body", snapshot.Data), ("stale", snapshot.Stale), ("ended", snapshot.Ended),
        ("error", (snapshot.Error as GatewayStatusException)?.Status));

    private async Task CallAsync(JsonNode call)
    {
        var (path, options) = ((string)call["path"]!, OptionsOf(call));
        var body = call["base64"] is { } base64 ? Convert.FromBase64String((string)base64!)
            : call["body"] is JsonValue text ? text.ToString() as object
            : call["body"];
        var response = await (call["progress"] is null
            ? _client.FetchAsync<object>(path, body, options, _patience.Token)
            : _client.FetchAsync<object, JsonNode>(path, body, status => Seen.Add("progress", status), options, _patience.Token));
        var headers = response.Headers.ToDictionary(header => header.Key.ToLowerInvariant(), header => header.Value);
        var wire = response.Wire == Wire.Http ? "http" : "ws";
        Seen.Add("result", Members(("status", response.Status), ("wire", wire), ("headers", headers), ("body", response.Data)));
    }

    private async Task StreamAsync(JsonNode call) =>
        Seen.Add("items", ToJson(await _client.StreamAsync<object>((string)call["path"]!, null, OptionsOf(call)).ToListAsync()));

    private async Task ReportFailureAsync(Task call)
    {
        try
        {
            await call;
        }
        catch (Exception error)
        {
            Seen.Add("error", Describe(error));
        }
    }
}
