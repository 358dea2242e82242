namespace Twinwire.Host;

/// <summary>
/// The library scopes an idempotency key by the headers whose names sound like credentials. This repeats under such a name those
/// that the configuration names, whatever they are called. Like every Twinwire-* header, it reaches no upstream.
/// </summary>
internal static class NamedCredentials
{
    private const string Header = "Twinwire-Auth";

    public static void Use(WebApplication app)
    {
        var current = app.Services.GetRequiredService<CurrentSettings>();
        app.Use((context, next) =>
        {
            var (headers, settings) = (context.Request.Headers, current.Value);
            if (headers.ContainsKey("Idempotency-Key"))
            {
                headers[Header] = string.Join(
                    '&',
                    settings.Server.SocketHeaders.Append(settings.UpstreamOf(context.Request.Path)?.TokenHeader).OfType<string>()
                        .Select(name => Uri.EscapeDataString(headers[name].ToString())));
            }

            return next(context);
        });
    }
}
