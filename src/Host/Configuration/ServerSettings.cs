using System.Net;
using System.Reflection;
using System.Text.Json;
using StackExchange.Redis;

namespace Twinwire.Host;

/// <summary>The settings that the server is built from, which a reload cannot change.</summary>
internal sealed class ServerSettings
{
    public const string DefaultUrl = "http://127.0.0.1:5090";

    public static readonly string[] Keys = ["urls", "redis", "allowOrigin", "socketHeaders", "trustedProxies", "jwt", "limits"];

    /// <summary>The library's sizes, counts and times, by their keys in <c>limits</c>.</summary>
    public static readonly Dictionary<string, PropertyInfo> Limits = typeof(GatewayOptions).GetProperties()
        .Where(option => option.PropertyType == typeof(int) || option.PropertyType == typeof(long)
            || option.PropertyType == typeof(TimeSpan) || option.PropertyType == typeof(TimeSpan?))
        .Where(option => option.Name != nameof(GatewayOptions.ClientCallTimeout)) // The command calls no client.
        .ToDictionary(option => JsonNamingPolicy.CamelCase.ConvertName(option.Name));

    private static readonly IValidateOptions<GatewayOptions> Validator =
        new ServiceCollection().AddGateway().Services.BuildServiceProvider()
            .GetRequiredService<IValidateOptions<GatewayOptions>>();

    private readonly Setting _root;
    private readonly List<Action<GatewayOptions>> _options = [];

    private ServerSettings(Setting root)
    {
        _root = root;
        Urls = root["urls"].List(ReadUrl) is { Length: > 0 } urls ? urls : [DefaultUrl];
        Redis = root["redis"] is { } redis ? ReadRedis(redis) : null;
        TrustedProxies = root["trustedProxies"].List(ReadNetwork);
        Jwt = root["jwt"] is { } jwt ? JwtSettings.Read(jwt) : null;
        AllowedOrigins = root["allowOrigin"].List(ReadOrigin);
        SocketHeaders = root["socketHeaders"].List(Values.HeaderName);
        foreach (var header in root["socketHeaders"]?.Items() ?? [])
        {
            Add(
                options => options.AllowedHeaders.Add(header.HeaderName()),
                _ => header.Wrong("Only the socket's handshake may set that header."));
        }

        if (root["limits"] is { } limits)
        {
            ReadLimits(limits.Section([.. Limits.Keys]));
        }
    }

    public string[] Urls { get; }

    /// <summary>How a message names <see cref="Urls"/>.</summary>
    public string UrlsPlace => _root["urls"]?.Place ?? "--urls";

    public ConfigurationOptions? Redis { get; }

    public string[] AllowedOrigins { get; }

    public string[] SocketHeaders { get; }

    public IPNetwork[] TrustedProxies { get; }

    public JwtSettings? Jwt { get; }

    public static ServerSettings Read(Setting root) => new(root);

    public void Configure(GatewayOptions options) => _options.ForEach(set => set(options));

    public IEnumerable<string> KeysThatDifferFrom(ServerSettings other) =>
        Keys.Where(key => !Setting.AreEqual(_root[key], other._root[key]));

    public bool ListensAt(Uri url) => Urls.Select(BindingAddress.Parse).Any(own => own.Port == url.Port
        && (own.Host == url.Host
            || (url.Host is "localhost" or "127.0.0.1" && own.Host is "localhost" or "127.0.0.1" or "0.0.0.0" or "*")));

    /// <summary>
    /// Kestrel would take any other host name to mean every interface, which is the opposite of what was asked.
    /// </summary>
    private static string ReadUrl(Setting setting)
    {
        var text = setting.Text().TrimEnd('/');
        return Uri.TryCreate(text.Replace("://*", "://0.0.0.0", StringComparison.Ordinal), UriKind.Absolute, out var url)
            && url is { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "", Fragment: "" }
            && (url.HostNameType is UriHostNameType.IPv4 or UriHostNameType.IPv6 || url is { Host: "localhost", Port: > 0 })
                ? text
                : throw setting.Wrong($"Give a scheme, an IP address or localhost, and a port, such as {DefaultUrl}.");
    }

    private static ConfigurationOptions ReadRedis(Setting setting)
    {
        try
        {
            var text = setting.Text();
            var options = text.Contains("://", StringComparison.Ordinal)
                ? FromUrl(new Uri(text))
                : ConfigurationOptions.Parse(text);
            if (options?.EndPoints.Count > 0)
            {
                return options;
            }
        }
        catch (Exception exception) when (exception is ArgumentException or FormatException)
        {
            // Its message may quote the password.
        }

        throw setting.Mistake("must name a Redis, such as 127.0.0.1:6379, with any options after commas, or be a redis:// URL.");

        static ConfigurationOptions? FromUrl(Uri url) => url.Scheme is not ("redis" or "rediss") ? null : new()
        {
            EndPoints = { url.Authority },
            Ssl = url.Scheme == "rediss",
            User = url.UserInfo.Split(':', 2) is [{ Length: > 0 } user, _] ? Uri.UnescapeDataString(user) : null,
            Password = url.UserInfo.Length > 0 ? Uri.UnescapeDataString(url.UserInfo.Split(':', 2)[^1]) : null,
            DefaultDatabase = url.AbsolutePath.Length > 1 ? int.Parse(url.AbsolutePath[1..], provider: null) : null,
        };
    }

    private static IPNetwork ReadNetwork(Setting setting) =>
        IPNetwork.TryParse(setting.Text(), out var network) ? network
        : IPAddress.TryParse(setting.Text(), out var address) ? new(address, address.GetAddressBytes().Length * 8)
        : throw setting.Wrong("Give an IP address or a network, such as 10.0.0.0/8.");

    private string ReadOrigin(Setting setting)
    {
        var origin = setting.Text().TrimEnd('/');
        Add(
            options => options.AllowedOrigins.Add(origin),
            _ => setting.Wrong("Give * or an origin as a browser writes it, such as https://app.example.com, with no path."));
        return origin;
    }

    private void ReadLimits(Setting limits)
    {
        var given = Limits.Where(limit => limits[limit.Key] is not null).ToDictionary(limit => limit.Value, limit =>
            limit.Value.PropertyType == typeof(int) ? (int)limits[limit.Key]!.Number(1)
            : limit.Value.PropertyType == typeof(long) ? limits[limit.Key]!.Number(1, long.MaxValue)
            : (object)limits[limit.Key]!.Duration(least: "1ms", most: "720h"));
        Add(
            options => given.ToList().ForEach(limit => limit.Key.SetValue(options, limit.Value)),
            fault => limits.Mistake($"does not work: {fault}"));
    }

    /// <summary>The library judges each of its options, and the message names the setting that it came from.</summary>
    private void Add(Action<GatewayOptions> set, Func<string, MistakeException> mistake)
    {
        var trial = new GatewayOptions();
        set(trial);
        _options.Add(Validator.Validate(null, trial).Failures?.First() is { } fault ? throw mistake(fault) : set);
    }
}
