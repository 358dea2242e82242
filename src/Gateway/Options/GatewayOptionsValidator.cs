using System.Runtime.CompilerServices;

namespace Twinwire.Options;

/// <summary>Reports every mistake in the options at start-up, each with its cure.</summary>
internal sealed class GatewayOptionsValidator : IValidateOptions<GatewayOptions>
{
    private static readonly string[] ReservedHeaders =
    [
        "Accept-Encoding", "Authorization", "Connection", "Content-Length", "Cookie", "Forwarded", "Host", "Origin",
        "Transfer-Encoding", "Upgrade", "X-Real-IP",
    ];

    private static readonly string[] ReservedPrefixes = ["Proxy-", "Sec-", "X-Forwarded-", "X-Original-"];

    public ValidateOptionsResult Validate(string? name, GatewayOptions options)
    {
        var result = new ValidateOptionsResultBuilder();

        Count(options.MaxMessageBytes);
        Count(options.MaxSocketLength);
        Count(options.MaxJsonDepth);
        Count(options.MaxReplyBytes);
        Count(options.MaxCallsPerConnection);
        Count(options.MaxSubscriptionsPerConnection);
        Count(options.MaxBytesPerConnection);
        Count(options.MaxConcurrentRefreshes);
        Duration(options.PingAfter);
        Duration(options.DeadAfter);
        Duration(options.MaxCookieAge);
        Duration(options.RefreshTimeout);
        Duration(options.SyncTimeout);
        Require(options.DeadAfter > options.PingAfter, "DeadAfter must be longer than PingAfter, to leave time for the pong.");
        Require(options.UserId is not null, "UserId must not be null.");

        foreach (var origin in options.AllowedOrigins)
        {
            Require(
                origin == "*" || IsOrigin(origin),
                $"AllowedOrigins holds \"{origin}\". Write it as a browser does, such as https://app.example.com: "
                + "no path, trailing slash or default port.");
        }

        foreach (var header in options.AllowedHeaders)
        {
            Require(!IsReserved(header), $"AllowedHeaders holds \"{header}\", which only the handshake may set. Remove it.");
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
        && text.Equals($"{uri.Scheme}://{uri.Authority}", StringComparison.OrdinalIgnoreCase);

    private static bool IsReserved(string header) =>
        ReservedHeaders.Contains(header, StringComparer.OrdinalIgnoreCase)
        || ReservedPrefixes.Any(prefix => header.StartsWith(prefix, StringComparison.OrdinalIgnoreCase));
}
