using System.Collections;
using System.Net.Sockets;
using System.Reflection;
using System.Security.Cryptography;
using Microsoft.Extensions.Hosting;

namespace Twinwire.Host;

/// <summary>One run of <c>twinwire</c>, from its arguments to its exit code.</summary>
internal sealed class Command(TextWriter output, TextWriter errors)
{
    private const int MistakeCode = 2;

    /// <summary>Replaces services, such as the clock.</summary>
    public Action<IServiceCollection>? Services { get; init; }

    public async Task<int> RunAsync(string[] args, IDictionary environment, CancellationToken stop = default)
    {
        if (args.Intersect(["--help", "-h", "--version"]).FirstOrDefault() is { } question)
        {
            var version = typeof(Command).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!;
            await output.WriteLineAsync(question == "--version" ? version.InformationalVersion.Split('+')[0] : Flags.Help);
            return 0;
        }

        try
        {
            await using var app = await StartAsync(args, environment);
            await app.WaitForShutdownAsync(stop);
            return 0;
        }
        catch (MistakeException mistake)
        {
            await errors.WriteLineAsync($"twinwire: {mistake.Message}");
            return MistakeCode;
        }
    }

    public async Task<WebApplication> StartAsync(string[] args, IDictionary environment)
    {
        var source = new SettingsSource(environment, Flags.Parse(args));
        var fileText = source.ReadFile();
        var settings = source.Load(fileText);
        var app = GatewayApp.Build(settings, environment, services =>
        {
            if (fileText is not null)
            {
                services.AddHostedService(provider => ActivatorUtilities.CreateInstance<Reloader>(provider, source, fileText));
            }

            Services?.Invoke(services);
        });
        await ListenAsync(app, settings.Server);
        source.UnknownVariables.ForEach(name => errors.WriteLine($"twinwire: {name} is not a known setting, and is ignored."));
        await output.WriteAsync(Banner.Of(settings, app.Urls));
        return app;
    }

    private static async Task ListenAsync(WebApplication app, ServerSettings server)
    {
        try
        {
            await app.StartAsync();
        }
        catch (Exception exception) when (exception is IOException or SocketException or InvalidOperationException
            or CryptographicException)
        {
            await app.DisposeAsync();
            var cause = exception.Message.Contains("No server certificate", StringComparison.Ordinal)
                ? "https needs a certificate. Name its file in Kestrel__Certificates__Default__Path."
                : exception.GetBaseException().Message;
            throw new MistakeException($"{server.UrlsPlace}: cannot listen on {string.Join(", ", server.Urls)}. {cause}");
        }
    }
}
