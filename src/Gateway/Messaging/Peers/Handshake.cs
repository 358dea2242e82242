using System.Net;
using Microsoft.Extensions.Primitives;

namespace Twinwire.Messaging;

/// <summary>What the application may want to know of a socket's handshake, copied so that it can outlive the request.</summary>
/// <param name="Address">The client's address, after the application's forwarded-headers middleware.</param>
/// <param name="Headers">The headers that each of the socket's requests carries.</param>
/// <param name="Query">The query, with its question mark.</param>
internal sealed record Handshake(IPAddress? Address, KeyValuePair<string, StringValues>[] Headers, string? Query);
