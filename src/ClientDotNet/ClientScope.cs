namespace Twinwire.Client;

/// <summary>Turns the names and arguments that one view of a client is given into calls and targets below its prefix.</summary>
/// <param name="parts">What all views share.</param>
/// <param name="prefix">Empty, or a path with a slash at its end.</param>
internal sealed class ClientScope(ClientParts parts, string prefix = "")
{
    private static readonly CallOptions Defaults = new();

    public bool IsRoot => prefix.Length == 0;

    /// <summary>Returns null for what is not a path of at least one segment, without a query.</summary>
    public ClientScope? Below(string name)
    {
        parts.Requests.Resolve(name, null);
        return name.Trim('/') is { Length: > 0 } path && !path.Contains('?') ? new(parts, $"{prefix}{path}/") : null;
    }

    public string Qualify(string name) => (name ?? throw new ArgumentNullException(nameof(name))).TrimStart('/') switch
    {
        var own when own is "" or ['?', ..] => prefix.TrimEnd('/') + own,
        var below => prefix + below,
    };

    public Target Resolve(string name, object? query) => parts.Requests.Resolve(Qualify(name), query);

    public Call Prepare(string name, object? body, CallOptions? options, HttpMethod? usualMethod = null)
    {
        options ??= Defaults;
        var method = options.Method ?? usualMethod ?? (body is null ? HttpMethod.Get : HttpMethod.Post);
        var request = parts.Requests.Create(method, Qualify(name), body, options.Headers);
        return new Call(request, options, WantsReply: true, parts.Sessions.Current);
    }

    public async Task<Reply> CallAsync(string name, object? body, CallOptions? options, CancellationToken cancellation) =>
        await parts.Caller.CallAsync(Prepare(name, body, options), cancellation).ConfigureAwait(false);

    public async Task<GatewayResponse<T>> FetchAsync<T>(
        string name, object? body, CallOptions? options, CancellationToken cancellation)
    {
        var read = parts.Serializer.ReaderOf<T>();
        return (await CallAsync(name, body, options, cancellation).ConfigureAwait(false)).ToResponse(read);
    }
}
