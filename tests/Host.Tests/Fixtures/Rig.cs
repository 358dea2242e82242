using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;

namespace Twinwire.Host.Tests;

internal sealed record Answer(int Status, string Body, Dictionary<string, string> Headers)
{
    public (int Status, string? Code) Problem => (Status, (string?)JsonNode.Parse(Body)!["code"]);
}

/// <summary>The command, in this process and on real Kestrel, in front of a <see cref="Service"/>.</summary>
internal sealed class Rig : IAsyncDisposable
{
    private readonly List<IDisposable> _sockets = [];
    private WebApplication _app = null!;

    public Service Service { get; private set; } = null!;

    public Folder Folder { get; } = new();

    public LogRecorder Logs { get; } = new();

    public Uri Url { get; private set; } = null!;

    public HttpClient Http { get; } =
        new(new SocketsHttpHandler { AllowAutoRedirect = false, UseCookies = false, UseProxy = false })
        {
            Timeout = Wait.Deadline,
        };

    public string Banner { get; private set; } = "";

    /// <param name="answer">The upstream.</param>
    /// <param name="config">The members of the config file, in which UPSTREAM stands for its URL.</param>
    /// <param name="time">The gateway's clock. Retries wait for it, so a test with a fake one turns them off.</param>
    /// <param name="variables">Its environment.</param>
    public static async Task<Rig> StartAsync(
        RequestDelegate answer, string config = "", TimeProvider? time = null, Dictionary<string, string>? variables = null)
    {
        var rig = new Rig { Service = await Service.StartAsync(answer) };
        using var output = new StringWriter();
        var command = new Command(output, TextWriter.Null)
        {
            Services = services => services.AddSingleton(time ?? TimeProvider.System)
                .AddLogging(logging => logging.ClearProviders().AddProvider(rig.Logs)),
        };
        rig._app = await command.StartAsync(["--config", rig.Configure(config), "--urls", "http://127.0.0.1:0"], variables ?? []);
        (rig.Url, rig.Banner) = (new Uri(rig._app.Urls.Single()), output.ToString());
        rig.Http.BaseAddress = rig.Url;
        return rig;
    }

    public string Configure(string config)
    {
        var upstream = config.Contains("\"upstream", StringComparison.Ordinal) ? "" : "\"upstream\": \"UPSTREAM\",";
        return Folder.Write(
            "twinwire.json", $"{{{upstream}{config}}}".Replace("UPSTREAM", Service.Url, StringComparison.Ordinal));
    }

    public async Task<RawSocket> ConnectAsync(params (string, string)[] headers)
    {
        var socket = await RawSocket.ConnectAsync(Url, headers);
        _sockets.Add(socket);
        return socket;
    }

    /// <summary>Sends a request such as "GET todos", with its path exactly as written and headers such as "Accept: x".</summary>
    public async Task<Answer> SendAsync(string line, string? body = null, params string[] headers)
    {
        var (method, path) = (line.Split(' ')[0], line.Split(' ')[1]);
        var url = new Uri($"{Url}{path}", new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true });
        using var request = new HttpRequestMessage(new(method), url);
        request.Content = body is null ? null : new StringContent(body, null, "application/json");
        foreach (var header in headers.Select(header => header.Split(": ", 2)))
        {
            request.Headers.TryAddWithoutValidation(header[0], header[1]);
        }

        using var response = await Http.SendAsync(request);
        var all = response.Headers.NonValidated.Concat(response.Content.Headers.NonValidated)
            .ToDictionary(header => header.Key.ToLowerInvariant(), header => header.Value.ToString());
        return new Answer((int)response.StatusCode, await response.Content.ReadAsStringAsync(), all);
    }

    /// <summary>The status, and the body or its problem code, which must be the same on both wires.</summary>
    public async Task<(int Status, string? Gist)> BothAsync(string line)
    {
        var http = await SendAsync(line);
        var reply = await (await ConnectAsync()).CallAsync(line.Split(' ')[0], line.Split(' ')[1]);
        var isProblem = http.Headers.GetValueOrDefault("content-type") == "application/problem+json";
        var expected = isProblem ? http.Problem : (http.Status, http.Body);
        Assert.Equal(
            expected,
            (reply.Status(), isProblem ? reply.Problem() : reply["encoding"] is null ? reply.Body() ?? "" : reply.Text()));
        return expected;
    }

    public void BeginToStop() => _app.Lifetime.StopApplication();

    public Task LoggedAsync(string text) =>
        Wait.UntilAsync(() => Logs.Lines.Any(line => line.Text.Contains(text, StringComparison.Ordinal)), text);

    public async ValueTask DisposeAsync()
    {
        _sockets.ForEach(socket => socket.Dispose());
        Http.Dispose();
        await Service.DisposeAsync();
        await _app.StopAsync();
        await _app.DisposeAsync();
        Folder.Dispose();
    }
}
