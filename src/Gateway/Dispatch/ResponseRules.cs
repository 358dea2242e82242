using System.Text;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Twinwire.Options;

namespace Twinwire.Dispatch;

/// <summary>
/// The checks that Kestrel makes of a response. A message could carry what they forbid, but the endpoint would then fail only
/// once a client falls back to HTTP.
/// </summary>
internal static class ResponseRules
{
    public static void Enforce(InProcessResponse response, KestrelServerOptions kestrel)
    {
        if (response.HasBody && response.Headers.ContentLength is { } promised && promised != response.Buffer.Written.Length)
        {
            throw new InvalidOperationException(
                $"The response's Content-Length is {promised}, but {response.Buffer.Written.Length} bytes were written.");
        }

        foreach (var (name, values) in response.Headers)
        {
            if (!HeaderSyntax.IsName(name))
            {
                throw new InvalidOperationException("The name of a response header is empty, or holds a forbidden character.");
            }

            foreach (var value in values)
            {
                if (!HeaderSyntax.IsValue(value)
                    || (!Ascii.IsValid(value) && kestrel.ResponseHeaderEncodingSelector(name) is null))
                {
                    throw new InvalidOperationException($"The response header {name} holds a control or non-ASCII character.");
                }
            }
        }
    }
}
