using Twinwire.Client;

namespace Twinwire;

/// <summary>
/// Sends an <see cref="HttpClient"/>'s requests over a <see cref="GatewayClient"/>'s socket, and by HTTP where the socket cannot
/// carry them faithfully. A request below the gateway's prefix acts as that client's user, unless it has an
/// <c>Authorization</c> of its own.
/// </summary>
/// <remarks>
/// HTTP goes through <see cref="DelegatingHandler.InnerHandler"/>. If there is none, requests that act as the client's user go
/// through the client's own handler, with its cookies, and all others through a plain one.
/// </remarks>
public sealed class GatewayHttpHandler : DelegatingHandler
{
    private readonly Forwarder _forwarder;
    private readonly Lazy<HttpMessageInvoker> _plain = new(() => new(new HttpClientHandler()));

    /// <summary>Makes a handler. Disposing it leaves the client open.</summary>
    public GatewayHttpHandler(GatewayClient client) =>
        _forwarder = (client ?? throw new ArgumentNullException(nameof(client))).Forwarder;

    /// <inheritdoc/>
    protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(request);
        SendByHttp? inner = InnerHandler is null ? null : base.SendAsync;
        for (var redirects = 0; ; redirects++)
        {
            if (await _forwarder.TrySendAsync(request, inner, cancellationToken).ConfigureAwait(false) is not { } response)
            {
                return await (inner ?? _plain.Value.SendAsync)(request, cancellationToken).ConfigureAwait(false);
            }

            // An inner handler has followed what it is willing to.
            var isFinal = inner is not null && response.GetWire() == Wire.Http;
            if (isFinal || redirects >= Redirects.LimitOf(InnerHandler) || !Redirects.TryFollow(request, response))
            {
                return response;
            }

            response.Dispose();
        }
    }

    /// <inheritdoc/>
    protected override HttpResponseMessage Send(HttpRequestMessage request, CancellationToken cancellationToken) =>
        Task.Run(() => SendAsync(request, cancellationToken), cancellationToken).GetAwaiter().GetResult();

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        if (disposing && _plain.IsValueCreated)
        {
            _plain.Value.Dispose();
        }

        base.Dispose(disposing);
    }
}
