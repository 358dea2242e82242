using System.Runtime.CompilerServices;
using System.Text;

namespace Twinwire.Options;

/// <summary>Reports every mistake in the options at start-up, each with its cure.</summary>
internal sealed class GatewayOptionsValidator : IValidateOptions<GatewayOptions>
{
    private static readonly string[] ReservedHeaders =
    [
        "Accept-Encoding", "Authorization", "Connection", "Content-Length", "Cookie", "Forwarded", "Host", "Origin",
        "Transfer-Encoding", "Upgrade", "X-ARR-ClientCert", "X-Client-Cert", "X-Real-IP",
    ];

    private static readonly string[] ReservedPrefixes =
        ["MS-ASPNETCORE-", "Proxy-", "Sec-", "X-Auth-Request-", "X-Forwarded-", "X-MS-Client-Principal", "X-Original-"];

    public ValidateOptionsResult Validate(string? name, GatewayOptions options)
    {
        var result = new ValidateOptionsResultBuilder();

        Count(options.MaxMessageBytes);
        Count(options.MaxSocketLength);
        Count(options.MaxJsonDepth);
        Count(options.MaxReplyBytes);
        Count(options.MaxCallsPerConnection);
        Count(options.MaxSubscriptionsPerConnection);
        Count(options.MaxRoomsPerConnection);
        Count(options.MaxConnections);
        Count(options.MaxAnonymousConnections);
        Count(options.MaxBytesPerConnection);
        Count(options.MaxIdempotencyBytes);
        Count(options.MaxConcurrentRefreshes);
        Count(options.MaxRereadsPerSecond);
        Duration(options.PingAfter);
        Duration(options.DeadAfter);
        Duration(options.MaxCookieAge);
        Duration(options.RefreshTimeout);
        Duration(options.SyncTimeout);
        Duration(options.ClientCallTimeout);
        Duration(options.IdempotencyRetention);
        Duration(options.AbandonedWriteTimeout);
        Duration(options.BackplaneTimeout);
        Duration(options.NodeTimeout);
        Require(
            options.AuthenticateWithin is not { } within || Durations.IsValid(within),
            $"AuthenticateWithin is {options.AuthenticateWithin}. Set it to between 1 ms and 30 days, or to null.");
        Require(options.DeadAfter > options.PingAfter, "DeadAfter must be longer than PingAfter, to leave time for the pong.");
        Require(options.UserId is not null, "UserId is null. Leave it unset, or give a function that returns a user's id.");
        Require(
            options.SwaggerPath is null || IsPlainPath(options.SwaggerPath),
            $"SwaggerPath is \"{options.SwaggerPath}\". Give a plain path such as /docs, or null to turn Swagger UI off.");
        Require(
            options.ScriptPath is null || IsPlainPath(options.ScriptPath),
            $"ScriptPath is \"{options.ScriptPath}\". Give a plain path such as /scripts, or null to serve no script.");

        foreach (var origin in options.AllowedOrigins)
        {
            Require(
                origin == "*" || IsOrigin(origin),
                $"AllowedOrigins holds \"{origin}\". Write it as a browser does, such as https://app.example.com: "
                + "no path, trailing slash, wildcard or default port, and an international name in punycode.");
        }

        foreach (var header in options.AllowedHeaders)
        {
            var isName = header != "*" && HeaderSyntax.IsName(header);
            Require(isName, $"AllowedHeaders holds \"{header}\". Add each header on its own, by its whole name.");
            Require(
                !isName || !IsReserved(header),
                $"AllowedHeaders holds \"{header}\", which only the handshake may set. Remove it.");
        }

        return result.Build();

        void Count(long value, [CallerArgumentExpression(nameof(value))] string option = "") =>
            Require(value >= 1, $"{option["options.".Length..]} is {value}. Set it to at least 1.");

        void Duration(TimeSpan value, [CallerArgumentExpression(nameof(value))] string option = "") =>
            Require(Durations.IsValid(value), $"{option["options.".Length..]} is {value}. Set it to between 1 ms and 30 days.");

        void Require(bool condition, string mistake)
        {
            if (!condition)
            {
                result.AddError($"{nameof(GatewayOptions)}.{mistake}");
            }
        }
    }

    private static bool IsOrigin(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var uri)
        && uri.Scheme is not ("ws" or "wss")
        && Ascii.IsValid(text)
        && text.Equals($"{uri.Scheme}://{uri.Authority}", StringComparison.OrdinalIgnoreCase);

    private static bool IsPlainPath(string text) =>
        text.StartsWith('/')
        && !text.Contains("//", StringComparison.Ordinal)
        && text.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '/' or '-' or '_' or '.');

    private static bool IsReserved(string header) =>
        ReservedHeaders.Contains(header, StringComparer.OrdinalIgnoreCase)
        || ReservedPrefixes.Any(prefix => header.StartsWith(prefix, StringComparison.OrdinalIgnoreCase));
}
