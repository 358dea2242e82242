using Twinwire.Client;

namespace Twinwire;

/// <summary>
/// The methods of one endpoint. Those with a type argument give the reply's body, or the type's default if it has none.
/// For statuses, headers and per-call options, use <see cref="GatewayClient.FetchAsync{T}"/>.
/// </summary>
public sealed class GatewayApi
{
    private static readonly CallOptions Get = new() { Method = HttpMethod.Get };
    private static readonly CallOptions Post = new() { Method = HttpMethod.Post };
    private static readonly CallOptions Put = new() { Method = HttpMethod.Put };
    private static readonly CallOptions Patch = new() { Method = HttpMethod.Patch };
    private static readonly CallOptions Delete = new() { Method = HttpMethod.Delete };

    private readonly ClientScope _scope;
    private readonly string _name;

    internal GatewayApi(ClientScope scope, string name) => (_scope, _name) = (scope, name);

    /// <summary>Makes a GET. The properties or entries of <paramref name="query"/> become the query string.</summary>
    public Task<T> GetAsync<T>(object? query = null, CancellationToken cancellationToken = default) =>
        ReadAsync<T>(query, Get, cancellationToken);

    /// <summary>Makes a GET with no query.</summary>
    public Task<T> GetAsync<T>(CancellationToken cancellationToken) => ReadAsync<T>(null, Get, cancellationToken);

    /// <summary>Makes a POST.</summary>
    public Task<T> PostAsync<T>(object? body = null, CancellationToken cancellationToken = default) =>
        ReadAsync<T>(body, Post, cancellationToken);

    /// <summary>Makes a POST and ignores the reply's body.</summary>
    public Task PostAsync(object? body = null, CancellationToken cancellationToken = default) =>
        _scope.CallAsync(_name, body, Post, cancellationToken);

    /// <summary>Makes a PUT.</summary>
    public Task<T> PutAsync<T>(object? body = null, CancellationToken cancellationToken = default) =>
        ReadAsync<T>(body, Put, cancellationToken);

    /// <summary>Makes a PUT and ignores the reply's body.</summary>
    public Task PutAsync(object? body = null, CancellationToken cancellationToken = default) =>
        _scope.CallAsync(_name, body, Put, cancellationToken);

    /// <summary>Makes a PATCH.</summary>
    public Task<T> PatchAsync<T>(object? body = null, CancellationToken cancellationToken = default) =>
        ReadAsync<T>(body, Patch, cancellationToken);

    /// <summary>Makes a PATCH and ignores the reply's body.</summary>
    public Task PatchAsync(object? body = null, CancellationToken cancellationToken = default) =>
        _scope.CallAsync(_name, body, Patch, cancellationToken);

    /// <summary>Makes a DELETE. The properties or entries of <paramref name="query"/> become the query string.</summary>
    public Task<T> DeleteAsync<T>(object? query = null, CancellationToken cancellationToken = default) =>
        ReadAsync<T>(query, Delete, cancellationToken);

    /// <summary>Makes a DELETE with no query.</summary>
    public Task<T> DeleteAsync<T>(CancellationToken cancellationToken) => ReadAsync<T>(null, Delete, cancellationToken);

    /// <summary>Makes a DELETE and ignores the reply's body.</summary>
    public Task DeleteAsync(object? query = null, CancellationToken cancellationToken = default) =>
        _scope.CallAsync(_name, query, Delete, cancellationToken);

    /// <summary>Makes a DELETE with no query and ignores the reply's body.</summary>
    public Task DeleteAsync(CancellationToken cancellationToken) => DeleteAsync(null, cancellationToken);

    private async Task<T> ReadAsync<T>(object? argument, CallOptions options, CancellationToken cancellation) =>
        (await _scope.FetchAsync<T>(_name, argument, options, cancellation).ConfigureAwait(false)).Data;
}
