using Twinwire.Client;

namespace Twinwire;

/// <summary>
/// The methods of one endpoint. Those with a type argument give the reply's body, or the type's default if it has none.
/// For the reply's status and headers, use <see cref="GatewayClient.FetchAsync{T}"/>.
/// </summary>
public sealed class GatewayApi
{
    private readonly ClientScope _scope;
    private readonly string _name;
    private readonly CallOptions _options;

    internal GatewayApi(ClientScope scope, string name, CallOptions options) =>
        (_scope, _name, _options) = (scope, name, options);

    /// <summary>Makes a GET. The properties or entries of <paramref name="query"/> become the query string.</summary>
    public Task<T> GetAsync<T>(object? query = null, CancellationToken cancellationToken = default) =>
        ReadAsync<T>(query, HttpMethod.Get, cancellationToken);

    /// <summary>Makes a GET with no query.</summary>
    public Task<T> GetAsync<T>(CancellationToken cancellationToken) => ReadAsync<T>(null, HttpMethod.Get, cancellationToken);

    /// <summary>Makes a POST.</summary>
    public Task<T> PostAsync<T>(object? body = null, CancellationToken cancellationToken = default) =>
        ReadAsync<T>(body, HttpMethod.Post, cancellationToken);

    /// <summary>Makes a POST and ignores the reply's body.</summary>
    public Task PostAsync(object? body = null, CancellationToken cancellationToken = default) =>
        CallAsync(body, HttpMethod.Post, cancellationToken);

    /// <summary>Makes a PUT.</summary>
    public Task<T> PutAsync<T>(object? body = null, CancellationToken cancellationToken = default) =>
        ReadAsync<T>(body, HttpMethod.Put, cancellationToken);

    /// <summary>Makes a PUT and ignores the reply's body.</summary>
    public Task PutAsync(object? body = null, CancellationToken cancellationToken = default) =>
        CallAsync(body, HttpMethod.Put, cancellationToken);

    /// <summary>Makes a PATCH.</summary>
    public Task<T> PatchAsync<T>(object? body = null, CancellationToken cancellationToken = default) =>
        ReadAsync<T>(body, HttpMethod.Patch, cancellationToken);

    /// <summary>Makes a PATCH and ignores the reply's body.</summary>
    public Task PatchAsync(object? body = null, CancellationToken cancellationToken = default) =>
        CallAsync(body, HttpMethod.Patch, cancellationToken);

    /// <summary>Makes a DELETE. The properties or entries of <paramref name="query"/> become the query string.</summary>
    public Task<T> DeleteAsync<T>(object? query = null, CancellationToken cancellationToken = default) =>
        ReadAsync<T>(query, HttpMethod.Delete, cancellationToken);

    /// <summary>Makes a DELETE with no query.</summary>
    public Task<T> DeleteAsync<T>(CancellationToken cancellationToken) =>
        ReadAsync<T>(null, HttpMethod.Delete, cancellationToken);

    /// <summary>Makes a DELETE and ignores the reply's body.</summary>
    public Task DeleteAsync(object? query = null, CancellationToken cancellationToken = default) =>
        CallAsync(query, HttpMethod.Delete, cancellationToken);

    /// <summary>Makes a DELETE with no query and ignores the reply's body.</summary>
    public Task DeleteAsync(CancellationToken cancellationToken) => DeleteAsync(null, cancellationToken);

    private Task<Reply> CallAsync(object? argument, HttpMethod method, CancellationToken cancellation) =>
        _scope.CallAsync(_name, argument, _options with { Method = method }, cancellation);

    private async Task<T> ReadAsync<T>(object? argument, HttpMethod method, CancellationToken cancellation) =>
        (await _scope.FetchAsync<T>(_name, argument, _options with { Method = method }, cancellation).ConfigureAwait(false)).Data;
}
