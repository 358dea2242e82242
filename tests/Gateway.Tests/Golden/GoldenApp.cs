using System.Collections.Immutable;
using System.Security.Claims;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Configuration;
using Twinwire.Support.Golden;
using Twinwire.Tests.Snapshots;

namespace Twinwire.Tests.Golden;

/// <summary>The application behind the gateway in every conversation, as tests/Frames/README.md describes it.</summary>
internal sealed class GoldenApp : IAsyncDisposable
{
    private readonly CancellationTokenSource _patience = new();
    private readonly Clock _clock = new();
    private ImmutableList<Todo> _todos = [new(1, "Bake the bread", false), new(2, "Brew the tea", false)];
    private JsonNode? _answer;
    private GatewayConnection? _latest;
    private bool _readsHang;

    public TestApp Server { get; private set; } = null!;

    public Sightings Seen { get; } = new();

    public static async Task<GoldenApp> StartAsync(Conversation conversation)
    {
        using var json = new MemoryStream(Encoding.UTF8.GetBytes(conversation.ServerOptions.ToJsonString()));
        var settings = new ConfigurationBuilder().AddJsonStream(json).Build();
        var app = new GoldenApp();
        var script = string.Concat(conversation.Steps);

        // The clock stands still, so that the time which a token has left is exact.
        app.Server = await TestApp.StartAsync(api => app.Map(api, script), settings.Bind, app.AddServices, time: app._clock);
        return app;
    }

    public async Task ActAsync(string deed, JsonNode value)
    {
        switch (deed)
        {
            case "add":
                Add((string)value!);
                await Server.Gateway.TriggerSnapshotAsync("todos");
                break;
            case "answer":
                _answer = value;
                await Server.Gateway.TriggerSnapshotAsync("value");
                break;
            case "emit":
                await _latest!.SendAsync("chat/message", value);
                break;
            case "call":
                _ = CallAsync((string)value["path"]!, value["body"]);
                break;
            case "cancel":
                await _patience.CancelAsync();
                break;
            case "close":
                await _latest!.CloseAsync((int)value["code"]!, reconnect: (bool)value["reconnect"]!);
                break;
            case "lag":
                await _clock.FireNextAsync(new GatewayOptions().SyncTimeout);
                break;
            case "stop":
                Server.App.Lifetime.StopApplication();
                break;
            default:
                throw new NotSupportedException($"The application cannot {deed}.");
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Server.DisposeAsync();
        _patience.Dispose();
    }

    private static async Task EchoAsync(HttpContext context)
    {
        context.Response.ContentType = context.Request.ContentType;
        await context.Request.Body.CopyToAsync(context.Response.Body);
    }

    private void AddServices(IServiceCollection services)
    {
        services.AddAuthentication("golden").AddScheme<AuthenticationSchemeOptions, GoldenTokens>("golden", null);
        services.AddGateway().OnConnected(async connected =>
        {
            _latest = connected.Connection;
            switch (_latest.Parameters.GetValueOrDefault("app"))
            {
                case "0.9":
                    connected.Refuse("Please update.");
                    break;
                case "1.4":
                    connected.Welcome = new { motd = "Hello" };
                    break;
                case "early":
                    await _latest.SendAsync("chat/message", "Early");
                    break;
            }
        });
    }

    private void Map(RouteGroupBuilder api, string script)
    {
        // Compiling handlers is most of a conversation's cost, so those that it never names are left out.
        GatewayEvent? On(string name) =>
            script.Contains(name.Split('{')[0], StringComparison.Ordinal) ? api.On(name) : null;

        On("todos")
            ?.Get((bool? done) => _todos.Where(todo => todo.Done == (done ?? todo.Done)))
            .Post((Todo draft) => TypedResults.Created($"/api/todos/{_todos.Count + 1}", Add(draft.Title)))
            .Snapshot();
        On("todos/{id:int}")?.Get((int id) => _todos[id - 1]).Delete(() => TypedResults.NoContent());
        On("value")?.Get(AnswerAsync).Put(HangReads).Snapshot();
        On("echo")?.Any(EchoAsync);
        On("me")?.Get((ClaimsPrincipal user) => new { user = user.Identity?.Name });
        On("rooms/{room}")?.Post((string room, GatewayConnection me) => me.JoinAsync(room));
        On("log")?.Get((int lines) => AsyncEnumerable.Range(1, lines));
        On("export")?.Post((GatewayConnection me) =>
        {
            me.ReportProgress(new { percent = 40 });
            return new { rows = 2 };
        });
        On("slow")?.Get(async (CancellationToken cancellation) =>
        {
            Seen.Add("slow", "started");
            await Task.Delay(Timeout.Infinite, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Seen.Add("slow", "cancelled");
        });
    }

    private Todo Add(string title)
    {
        _todos = _todos.Add(new(_todos.Count + 1, title, false));
        return _todos[^1];
    }

    private void HangReads(HttpResponse response) => (_readsHang, response.StatusCode) = (true, StatusCodes.Status204NoContent);

    private async Task AnswerAsync(HttpResponse response, SnapshotContext snapshot)
    {
        var answer = _answer!;
        await Task.Delay(_readsHang ? Timeout.Infinite : 0, response.HttpContext.RequestAborted);
        if (answer["last"] is not null)
        {
            snapshot.End();
        }

        response.StatusCode = (int)answer["status"]!;
        (response.ContentType, var bytes) =
            answer["body"] is { } body ? ("application/json", Encoding.UTF8.GetBytes(body.ToJsonString()))
            : answer["text"] is { } text ? ("text/plain", Encoding.UTF8.GetBytes((string)text!))
            : answer["base64"] is { } base64 ? ("application/octet-stream", Convert.FromBase64String((string)base64!))
            : (null, null);
        if (bytes is not null)
        {
            await response.Body.WriteAsync(bytes);
        }
    }

    private async Task CallAsync(string path, JsonNode? body)
    {
        try
        {
            Seen.Add("answer", await _latest!.CallAsync<JsonNode>(path, body, "POST", timeout: null, _patience.Token));
        }
        catch (ClientCallException failure)
        {
            Seen.Add("failure", failure.Status);
        }
    }

    private sealed record Todo(int Id, string Title, bool Done);
}
