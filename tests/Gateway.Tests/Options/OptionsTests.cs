using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Options;
using Twinwire.Tests.Dispatch;

namespace Twinwire.Tests.Options;

public sealed class OptionsTests
{
    [Fact]
    public async Task Every_number_and_duration_out_of_range_is_reported_together_each_with_its_cure()
    {
        // Found by reflection, so that an option added without a check fails here.
        var all = typeof(GatewayOptions).GetProperties();
        var numbers = all.Where(option => option.PropertyType == typeof(int) || option.PropertyType == typeof(long)).ToList();
        var durations = all.Where(option => option.PropertyType.IsAssignableFrom(typeof(TimeSpan))).ToList();

        var mistakes = await MistakesAsync(options =>
        {
            numbers.ForEach(option => option.SetValue(options, -1));
            durations.ForEach(option => option.SetValue(options, TimeSpan.Zero));
            options.UserId = null!;
        });

        Assert.All(numbers.Concat(durations), option =>
            Assert.Matches($@"GatewayOptions\.{option.Name} is \S+\. Set it to ", string.Join('\n', mistakes)));
        Assert.Contains("GatewayOptions.MaxJsonDepth is -1. Set it to at least 1.", mistakes);
        Assert.Contains("GatewayOptions.SyncTimeout is 00:00:00. Set it to between 1 ms and 30 days.", mistakes);
        Assert.Contains("GatewayOptions.DeadAfter must be longer than PingAfter, to leave time for the pong.", mistakes);
        Assert.Contains("GatewayOptions.UserId is null. Leave it unset, or give a function that returns a user's id.", mistakes);
    }

    [Fact]
    public async Task A_limit_of_zero_is_refused() => Assert.Equal(
        ["GatewayOptions.MaxReplyBytes is 0. Set it to at least 1."], await MistakesAsync(options => options.MaxReplyBytes = 0));

    [Fact]
    public async Task A_duration_that_no_timer_can_hold_is_refused()
    {
        var mistakes = await MistakesAsync(options =>
            (options.MaxCookieAge, options.SyncTimeout) = (TimeSpan.MaxValue, Timeout.InfiniteTimeSpan));

        Assert.Equal(2, mistakes.Count(mistake => mistake.EndsWith("between 1 ms and 30 days.", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task The_largest_values_that_pass_the_check_also_work()
    {
        await using var app = await TestApp.StartAsync(
            api => api.On("x").Get(() => 1).Post((int[] numbers) => numbers).Snapshot(),
            options =>
            {
                foreach (var option in typeof(GatewayOptions).GetProperties().Where(option => option.PropertyType.IsValueType))
                {
                    option.SetValue(options, option.GetValue(options) switch
                    {
                        int => int.MaxValue,
                        long => long.MaxValue,
                        TimeSpan => TimeSpan.FromDays(option.Name == nameof(options.PingAfter) ? 29 : 30),
                        var other => other,
                    });
                }
            });
        using var wires = await Wires.OpenAsync(app, ("Cookie", "a=b"));

        Assert.Equal("welcome", (await wires.Socket.HelloAsync()).Type());
        Assert.Equal("1", (await wires.Socket.SubscribeAsync(100, "x")).Body());
        Assert.Equal("[1]", (await wires.BothAsync("POST x", "[1]")).Body);
        Assert.Empty(app.Logs.Errors);
    }

    [Theory]
    [InlineData("app.example.com")]
    [InlineData("https://app.example.com/")]
    [InlineData("https://app.example.com/page")]
    [InlineData("https://app.example.com:443")]
    [InlineData("https://*.example.com")]
    [InlineData("https://b\u00fccher.example")]
    [InlineData("wss://app.example.com")]
    [InlineData("null")]
    [InlineData(null)]
    public async Task An_origin_that_no_browser_would_send_is_refused(string? origin)
    {
        var mistake = Assert.Single(await MistakesAsync(options => options.AllowedOrigins.Add(origin!)));

        Assert.Contains($"AllowedOrigins holds \"{origin}\". Write it as a browser does", mistake, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("host", "only the handshake may set")]
    [InlineData("Cookie", "only the handshake may set")]
    [InlineData("Origin", "only the handshake may set")]
    [InlineData("Authorization", "only the handshake may set")]
    [InlineData("X-Forwarded-For", "only the handshake may set")]
    [InlineData("X-Client-Cert", "only the handshake may set")]
    [InlineData("X-MS-CLIENT-PRINCIPAL-NAME", "only the handshake may set")]
    [InlineData("Sec-WebSocket-Key", "only the handshake may set")]
    [InlineData("*", "by its whole name")]
    [InlineData("X-One, X-Two", "by its whole name")]
    [InlineData("", "by its whole name")]
    [InlineData(null, "by its whole name")]
    public async Task A_header_that_cannot_be_allowed_is_refused(string? header, string reason)
    {
        var mistake = Assert.Single(await MistakesAsync(options => options.AllowedHeaders.Add(header!)));

        Assert.Contains($"AllowedHeaders holds \"{header}\"", mistake, StringComparison.Ordinal);
        Assert.Contains(reason, mistake, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Options_bind_from_configuration()
    {
        var configuration = new ConfigurationBuilder().AddCommandLine(
        [
            "PingAfter=00:00:05", "AllowedHeaders:0=X-Tenant", "AllowedOrigins:0=http://localhost:5173",
            "AllowedOrigins:1=capacitor://localhost", "AllowedOrigins:2=http://[::1]:8080", "AllowedOrigins:3=*",
        ]).Build();
        await using var app = await TestApp.StartAsync(_ => { }, configuration.Bind);

        var options = app.App.Services.GetRequiredService<IOptions<GatewayOptions>>().Value;

        Assert.Equal((TimeSpan.FromSeconds(5), 4), (options.PingAfter, options.AllowedOrigins.Count));
        Assert.Contains("X-Tenant", options.AllowedHeaders);
        Assert.Contains("Accept", options.AllowedHeaders);
    }

    private static async Task<List<string>> MistakesAsync(Action<GatewayOptions> options) =>
        [.. (await Assert.ThrowsAsync<OptionsValidationException>(() => TestApp.StartAsync(_ => { }, options))).Failures];
}
