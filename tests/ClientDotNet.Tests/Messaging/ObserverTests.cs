using Microsoft.Extensions.DependencyInjection;

namespace Twinwire.ClientDotNet.Tests.Messaging;

public sealed class ObserverTests
{
    [Fact]
    public async Task The_servers_observers_see_this_clients_calls_and_their_errors()
    {
        var heard = new Heard<string>();
        await using var site = await Site.StartAsync(
            api => api.On("boom").Post(int () => throw new InvalidOperationException("bang")),
            services: services => services.AddGateway().AddObserver<Observer>().Services.AddSingleton(heard));
        var client = await site.SignInAsync("ann");

        await Assert.ThrowsAsync<GatewayStatusException>(() => client.Api("boom").PostAsync(1));

        Assert.Equal(["ann POST /api/boom", "bang", "500"], await heard.UntilAsync(3));
    }

    private sealed class Observer(Heard<string> heard) : IGatewayObserver
    {
        public void OnCallReceived(ObservedCall received) =>
            heard.Enqueue($"{received.Connection.UserId} {received.Method} {received.Path}");

        public void OnCallCompleted(ObservedCall completed, int status, TimeSpan elapsed) => heard.Enqueue($"{status}");

        public void OnError(GatewayConnection? connection, Exception exception) => heard.Enqueue(exception.Message);
    }
}
