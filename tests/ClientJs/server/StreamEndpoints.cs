using System.Runtime.CompilerServices;

namespace Twinwire.JsTestServer;

internal static class StreamEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("streams/{name}", CountAsync);

        // Each step waits at the gate "name-step".
        api.Map("exports/{name}", async (
            string name, int steps, GatewayConnection? me, Probes probes, CancellationToken cancellation) =>
        {
            for (var step = 1; step <= steps; step++)
            {
                await probes.PassAsync($"{name}-{step}", cancellation);
                me?.ReportProgress(new { step });
            }

            return "done";
        });
    }

    /// <summary>Each number waits at the gate <c>name-number</c>, and counts as <c>made-name</c>.</summary>
    private static async IAsyncEnumerable<int> CountAsync(
        string name, int count, bool? fails, Probes probes, [EnumeratorCancellation] CancellationToken cancellation)
    {
        try
        {
            for (var number = 1; number <= count; number++)
            {
                await probes.PassAsync($"{name}-{number}", cancellation);
                probes.Raise($"made-{name}");
                yield return number;
            }

            if (fails == true)
            {
                throw new KeyNotFoundException("The numbers ran out.");
            }
        }
        finally
        {
            probes.Raise($"ended-{name}");
        }
    }
}
