namespace Twinwire.JsTestServer;

internal static class WriteEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        // Commits by raising a count, and then passes the gate of the same name, so a test can cut the link ahead of the reply.
        static async Task<IResult> Commit(string name, int? status, Probes probes, CancellationToken cancellation)
        {
            var runs = probes.Raise(name);
            await probes.PassAsync(name, cancellation);
            return status is null ? Results.Ok(new { runs }) : Results.StatusCode(status.Value);
        }

        api.Map("commits/{name}", Commit);
        api.MapPost("private-commits/{name}", Commit).RequireAuthorization();

        // No write triggers this, so only a sync or a new registration reads it again.
        api.MapGet("commit-counts/{name}", (string name, Probes probes) => probes.Count(name)).WithSnapshot();
    }
}
