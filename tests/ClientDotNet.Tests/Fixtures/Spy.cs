namespace Twinwire.ClientDotNet.Tests;

/// <summary>A real HTTP handler that shows the test each response.</summary>
internal sealed class Spy(Action<HttpResponseMessage> onResponse) : DelegatingHandler(new SocketsHttpHandler())
{
    protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var response = await base.SendAsync(request, cancellationToken);
        onResponse(response);
        return response;
    }
}
