namespace Twinwire.JsTestServer;

/// <summary>Does what a client's parameters ask for, and counts what it sees.</summary>
internal sealed class TestHooks(Probes probes) : IConnectionHooks, IGatewayObserver
{
    public async Task OnConnectedAsync(ConnectedContext context)
    {
        var me = context.Connection;
        if (me.Parameters.TryGetValue("refuse", out var reason) && probes.Count($"pardoned-{reason}") == 0)
        {
            context.Refuse(reason);
        }

        if (me.Parameters.TryGetValue("team", out var team))
        {
            me.SetData(new Team(team));
            context.Welcome = new { team };
        }

        if (me.Parameters.TryGetValue("ask", out var handler))
        {
            await me.SendAsync("early", 1);
            context.Welcome = await me.CallAsync<string>(handler, cancellationToken: context.Aborted);
        }
    }

    public Task OnDisconnectedAsync(DisconnectedContext context) =>
        Task.FromResult(probes.Raise($"left-{context.Connection.Id}-{context.Code}"));

    public void OnCallReceived(ObservedCall received) => probes.Raise($"received-{received.Connection.Id}");

    public void OnCallCompleted(ObservedCall completed, int status, TimeSpan elapsed) =>
        probes.Raise($"completed-{completed.Connection.Id}-{status}");

    internal sealed record Team(string Name);
}
