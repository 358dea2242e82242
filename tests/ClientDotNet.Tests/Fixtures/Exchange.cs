using Microsoft.AspNetCore.Http;

namespace Twinwire.ClientDotNet.Tests;

/// <summary>An HTTP request that waits for the test to answer it.</summary>
internal sealed class Exchange(HttpContext context)
{
    private readonly TaskCompletionSource<(int Status, string? Body, string? ETag)> _answer = new();

    public string Line { get; } = $"{context.Request.Method} {context.Request.Path}{context.Request.QueryString}";

    public Dictionary<string, string> Headers { get; } =
        context.Request.Headers.ToDictionary(header => header.Key.ToLowerInvariant(), header => header.Value.ToString());

    public CancellationToken Aborted { get; } = context.RequestAborted;

    public void Answer(int status, string? body = null, string? etag = null) => _answer.SetResult((status, body, etag));

    public async Task RunAsync()
    {
        var (status, body, etag) = await _answer.Task.WaitAsync(Aborted);
        context.Response.StatusCode = status;
        context.Response.Headers.ETag = etag is null ? null : $"\"{etag}\"";
        if (body is not null)
        {
            context.Response.ContentType = "application/json";
            await context.Response.WriteAsync(body);
        }
    }
}
