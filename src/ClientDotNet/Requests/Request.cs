using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>A request that either wire can carry, unless it has <see cref="Content"/>.</summary>
internal sealed record Request(HttpMethod Method, Target Target)
{
    /// <summary>Headers with lower-case names. A body without <c>content-type</c> is JSON.</summary>
    public IReadOnlyList<KeyValuePair<string, string>> Headers { get; init; } = [];

    public ReadOnlyMemory<byte> Body { get; init; }

    public BodyEncoding Encoding { get; init; }

    /// <summary>A file, a form or a stream, in place of <see cref="Body"/>.</summary>
    public HttpContent? Content { get; init; }

    /// <summary>False where sending uses the content up.</summary>
    public bool CanResend { get; init; } = true;

    public bool IsRead => Method == HttpMethod.Get || Method == HttpMethod.Head || Method == HttpMethod.Options;

    public static bool IsHeaderValue(string value) => value.All(c => c is '\t' or (>= ' ' and <= '~'));

    public override string ToString() => $"{Method} {Target}";
}
