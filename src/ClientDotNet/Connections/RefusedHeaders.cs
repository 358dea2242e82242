using System.Collections.Concurrent;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>
/// The sets of header names that one socket has refused. The server does not announce which it allows, and an application
/// that always sends another would otherwise pay for the refusal with every request.
/// </summary>
internal sealed class RefusedHeaders
{
    private const int MaxSets = 64;

    private readonly ConcurrentDictionary<string, bool> _sets = new();

    public bool Contains(Request request) => !_sets.IsEmpty && _sets.ContainsKey(NamesOf(request));

    public void Learn(Request request, Message? reply)
    {
        if (reply is { RetryByHttp: true, Status: 400 }
            && new GatewayProblem(reply.Status, reply.Body).Code == "header_not_allowed"
            && _sets.Count < MaxSets)
        {
            _sets[NamesOf(request)] = true;
        }
    }

    private static string NamesOf(Request request) =>
        string.Join(':', TraceHeaders.AddTo(request.Headers).Select(header => header.Key));
}
