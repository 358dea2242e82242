using Twinwire;

namespace Chaos;

internal sealed class DotNetClients(IEnumerable<ClientPlan> plans) : IAsyncDisposable
{
    private readonly Member[] _members = [.. plans.Select(plan => new Member(plan))];

    public async Task<WriteResult[]> WriteAllAsync() =>
        [.. (await Task.WhenAll(_members.Select(member => member.WriteAllAsync()))).SelectMany(results => results)];

    public Task<ClientView[]> LookAsync() => Task.FromResult(Array.ConvertAll(_members, member => member.View));

    public async ValueTask DisposeAsync() => await Task.WhenAll(_members.Select(member => member.DisposeAsync().AsTask()));

    private sealed class Member : IAsyncDisposable
    {
        private readonly ClientPlan _plan;
        private readonly GatewayClient _client;
        private Bucket? _value;
        private bool _stale;
        private int? _online;
        private int _backwards;

        public Member(ClientPlan plan)
        {
            _plan = plan;
            _client = new GatewayClient(plan.Url);
            _client.OnSnapshot<Bucket>(plan.Watch, snapshot =>
            {
                _backwards += _value is not null && !(snapshot.Data?.Count >= _value.Count) ? 1 : 0;
                (_value, _stale) = (snapshot.Data, snapshot.Stale);
            });
            _client.OnSnapshot<int?>("online", snapshot => _online = snapshot.Data);
        }

        public ClientView View => new(_plan.Watch, _value, _stale, _online, _backwards);

        public async Task<List<WriteResult>> WriteAllAsync()
        {
            await _client.JoinAsync("room", null, new CallOptions { Timeout = TimeSpan.FromMinutes(2) });
            var results = new List<WriteResult>();
            foreach (var write in _plan.Writes)
            {
                await Task.Delay(write.PauseMs);
                results.Add(await WriteAsync($"{_plan.Name}-{results.Count}", write));
            }

            return results;
        }

        public ValueTask DisposeAsync() => _client.DisposeAsync();

        private async Task<WriteResult> WriteAsync(string name, PlannedWrite write)
        {
            try
            {
                var options = new CallOptions { Use = write.ByHttp ? Wire.Http : null };
                var response = await _client.FetchAsync<long>($"buckets/{write.Bucket}", new Entry(name), options);
                return new(name, "acknowledged", response.Data, response.Headers.ContainsKey("idempotency-status"));
            }
            catch (GatewayException error)
            {
                return new(name, error switch
                {
                    GatewayOutcomeUnknownException or GatewayTimeoutException => "unknown",
                    GatewayConnectionLostException => "not sent",
                    _ => error.Message,
                });
            }
        }
    }
}
