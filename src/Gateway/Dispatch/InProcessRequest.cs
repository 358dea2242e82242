using System.Net;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Net.Http.Headers;
using Twinwire.Diagnostics;

namespace Twinwire.Dispatch;

/// <summary>
/// The request side of one in-process request. It is built from scratch and inherits nothing from the handshake's context:
/// no user, items, services, endpoint or way to upgrade.
/// </summary>
internal sealed class InProcessRequest
    : IHttpRequestFeature, IHttpConnectionFeature, ITlsConnectionFeature, IHttpBodyControlFeature
{
    private readonly RequestOrigin _origin;
    private readonly RequestSpec _spec;
    private readonly RequestBody _body;
    private string? _rawTarget;

    public InProcessRequest(RequestOrigin origin, RequestSpec spec, RequestLifetime lifetime, KestrelServerOptions kestrel)
    {
        (_origin, _spec) = (origin, spec);
        _body = new RequestBody(spec.Body, kestrel.Limits.MaxRequestBodySize, this);
        AllowSynchronousIO = kestrel.AllowSynchronousIO;
        Lifetime = lifetime;
        (Protocol, Scheme, Method) = (origin.Protocol, origin.Scheme, spec.Method);
        (PathBase, Path, QueryString) = (origin.PathBase, spec.Path, spec.Query);
        (ConnectionId, ClientCertificate) = (origin.ConnectionId, origin.ClientCertificate);
        (RemoteIpAddress, RemotePort) = (origin.RemoteAddress, origin.RemotePort);
        (LocalIpAddress, LocalPort) = (origin.LocalAddress, origin.LocalPort);
        Headers = MergeHeaders(origin, spec);
        Features = new FeatureSet(this, _body, isHttps: Scheme == Uri.UriSchemeHttps);
    }

    public FeatureSet Features { get; }

    public RequestLifetime Lifetime { get; }

    public RequestPurpose Purpose { get; set; }

    public object? Sender => _origin.Sender;

    public string Protocol { get; set; }

    public string Scheme { get; set; }

    public string Method { get; set; }

    public string PathBase { get; set; }

    public string Path { get; set; }

    public string QueryString { get; set; }

    public string RawTarget
    {
        get => _rawTarget ??= RequestPath.RawTarget(_origin, _spec);
        set => _rawTarget = value;
    }

    public IHeaderDictionary Headers { get; set; }

    public Stream Body
    {
        get => _body.Stream;
        set => _body.Stream = value;
    }

    public bool AllowSynchronousIO { get; set; }

    public string ConnectionId { get; set; }

    public IPAddress? RemoteIpAddress { get; set; }

    public int RemotePort { get; set; }

    public IPAddress? LocalIpAddress { get; set; }

    public int LocalPort { get; set; }

    public X509Certificate2? ClientCertificate { get; set; }

    public Task<X509Certificate2?> GetClientCertificateAsync(CancellationToken cancellationToken) =>
        Task.FromResult(ClientCertificate);

    private static HeaderList MergeHeaders(RequestOrigin origin, RequestSpec spec)
    {
        var headers = new HeaderList(origin.Headers);

        // Makes cookie authentication answer 401 rather than redirect to a login page.
        headers[HeaderNames.XRequestedWith] = "XMLHttpRequest";
        if (!spec.Body.IsEmpty)
        {
            headers[HeaderNames.ContentType] = spec.DefaultContentType;
            headers.ContentLength = spec.Body.Length;
        }

        for (var i = 0; i < spec.Headers?.Count; i++)
        {
            headers[spec.Headers[i].Key] = spec.Headers[i].Value;
        }

        return headers;
    }
}
