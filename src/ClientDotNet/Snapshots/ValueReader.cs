namespace Twinwire.Client;

/// <summary>Reads a subscription's value by HTTP.</summary>
internal sealed class ValueReader(HttpWire http, Credentials credentials, TimeSpan timeout, TimeProvider time)
{
    /// <summary>Returns the value, which is <c>held</c> itself if that is still current.</summary>
    /// <exception cref="GatewayException">There is no value to be had now.</exception>
    public async Task<HeldValue> ReadAsync(Target target, HeldValue? held, CancellationToken cancellation)
    {
        var request = new Request(HttpMethod.Get, target)
        {
            Headers = held is { Reply.IsSuccess: true, ETag: { } etag } ? [new("if-none-match", $"\"{etag}\"")] : [],
        };

        // The limit is on silence, not on the whole: a large value on a slow link has to be able to finish.
        using var silence = new Deadline(timeout, time, cancellation);
        Reply reply;
        try
        {
            var token = await credentials.GetAsync(silence.Token).ConfigureAwait(false);
            reply = await http.SendAsync(request, token, silence.Restart, silence.Token).ConfigureAwait(false);
            if (reply.Status == 401 && await credentials.ReplaceAsync(token, silence.Token).ConfigureAwait(false) is { } fresh)
            {
                reply = await http.SendAsync(request, fresh, silence.Restart, silence.Token).ConfigureAwait(false);
            }
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new GatewayTimeoutException($"{request} made no progress for {timeout}.");
        }

        return reply switch
        {
            { Status: 304 } when held is not null => held,
            { IsSuccess: true } or { Status: 404 } => new HeldValue(reply, ETagOf(reply)),
            _ => throw reply.ToException(request.ToString()),
        };
    }

    // A proxy that compresses the body marks its tag as weak.
    private static string? ETagOf(Reply reply) => reply.Headers.GetValueOrDefault("etag") is { } tag
        ? (tag.StartsWith("W/", StringComparison.Ordinal) ? tag[2..] : tag).Trim('"')
        : null;
}
