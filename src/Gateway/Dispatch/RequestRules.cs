using System.Collections.Frozen;
using System.Diagnostics.CodeAnalysis;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Net.Http.Headers;
using Twinwire.Options;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Dispatch;

/// <summary>The checks that a server makes before a request reaches the application. Kestrel's own never see a message.</summary>
internal sealed class RequestRules(IOptions<GatewayOptions> options, IOptions<KestrelServerOptions> kestrel)
{
    private const int MaxMethodLength = 32;

    private readonly FrozenSet<string> _allowedHeaders =
        options.Value.AllowedHeaders.ToFrozenSet(StringComparer.OrdinalIgnoreCase);

    private readonly KestrelServerLimits _limits = kestrel.Value.Limits;

    public bool TryAccept(
        RequestOrigin origin,
        Message message,
        [NotNullWhen(true)] out RequestSpec? request,
        [NotNullWhen(false)] out Problem? problem)
    {
        request = null;
        var method = message.Type == MessageType.Subscribe ? HttpMethods.Get : message.Method!;
        string path = "", query = "";
        problem = CheckMethod(method)
            ?? (message.Path!.Length > _limits.MaxRequestLineSize ? KnownProblems.PathTooLong(_limits.MaxRequestLineSize) : null)
            ?? RequestPath.Resolve(origin.Root, message.Path!, out path, out query)
            ?? CheckHeaders(message.Headers);
        if (problem is not null)
        {
            return false;
        }

        var contentType = message.Encoding switch
        {
            BodyEncoding.Text => "text/plain; charset=utf-8",
            BodyEncoding.Base64 => "application/octet-stream",
            _ => "application/json",
        };
        request = new RequestSpec(method, path, query, message.Headers, BodyOf(message), contentType)
        {
            AsWritten = message.Path,
        };
        return true;
    }

    public Problem? CheckToken(string token) =>
        token.Length > _limits.MaxRequestHeadersTotalSize || RequestPath.HasControlCharacter(token)
            ? KnownProblems.TokenRefused
            : null;

    private static Problem? CheckMethod(string method) =>
        method.Length is 0 or > MaxMethodLength
        || method.AsSpan().ContainsAnyExceptInRange('A', 'Z')
        || HttpMethods.IsConnect(method)
            ? KnownProblems.Malformed("\"method\" must be an HTTP method, such as GET or POST, or SNAPSHOT.")
            : null;

    /// <summary>A string sent with a content type other than JSON is the text itself, not its JSON form.</summary>
    private static ReadOnlyMemory<byte> BodyOf(Message message)
    {
        var contentType = message.Headers?
            .LastOrDefault(static pair => pair.Key.Equals(HeaderNames.ContentType, StringComparison.OrdinalIgnoreCase)).Value;
        return message.Encoding == BodyEncoding.Json && contentType is not null && !Bodies.IsJson(contentType)
            && Bodies.TryDecode(message.Body.Span, BodyEncoding.Text, out var text)
            ? text
            : message.Body;
    }

    private Problem? CheckHeaders(IReadOnlyList<KeyValuePair<string, string>>? headers)
    {
        if (headers is null)
        {
            return null;
        }

        if (headers.Count > _limits.MaxRequestHeaderCount)
        {
            return KnownProblems.HeadersTooLarge(nameof(_limits.MaxRequestHeaderCount), _limits.MaxRequestHeaderCount);
        }

        var size = 0;
        foreach (var (name, value) in headers)
        {
            size += name.Length + value.Length;
            if (size > _limits.MaxRequestHeadersTotalSize)
            {
                return KnownProblems.HeadersTooLarge(
                    nameof(_limits.MaxRequestHeadersTotalSize), _limits.MaxRequestHeadersTotalSize);
            }

            if (!_allowedHeaders.Contains(name))
            {
                return KnownProblems.HeaderNotAllowed(name);
            }

            if (!HeaderSyntax.IsValue(value))
            {
                return KnownProblems.Malformed($"The header \"{name}\" holds a control character.");
            }
        }

        return null;
    }
}
