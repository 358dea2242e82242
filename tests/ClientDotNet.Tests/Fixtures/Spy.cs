namespace Twinwire.ClientDotNet.Tests;

/// <summary>A real HTTP handler that shows the test each response, and can hold it back.</summary>
internal sealed class Spy(Action<HttpResponseMessage>? onResponse = null, Func<Task>? hold = null)
    : DelegatingHandler(new SocketsHttpHandler())
{
    protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var response = await base.SendAsync(request, cancellationToken);
        onResponse?.Invoke(response);
        await (hold?.Invoke() ?? Task.CompletedTask);
        return response;
    }
}
