using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;

namespace Twinwire.Compat;

/// <summary>
/// The HTTP form of <c>websocketapi</c>, at <c>id/name</c>. The id only counts the client's calls, and the auth key is not sent,
/// so a request belongs to no socket and stands on its own credentials.
/// </summary>
internal sealed class WebSocketApiHttp(RequestMaker requests, GatewayOptions options)
{
    private const string BodyParameter = "body";

    /// <summary>The call inside is what the rate limiter counts.</summary>
    public void MapOn(RouteGroupBuilder group) => group
        .MapMethods("{id:long}/{**name}", [HttpMethods.Get, HttpMethods.Post, HttpMethods.Put, HttpMethods.Delete], HandleAsync)
        .DisableRateLimiting();

    private async Task HandleAsync(HttpContext context)
    {
        var (request, response) = (context.Request, context.Response);
        var id = new MessageId(long.Parse((string)request.RouteValues["id"]!, CultureInfo.InvariantCulture));
        var reply = await CallAsync(id, request);

        // The client reads JSON from every response, which some statuses of success do not allow.
        response.StatusCode = reply.Status is StatusCodes.Status204NoContent or StatusCodes.Status205ResetContent
            or StatusCodes.Status304NotModified ? StatusCodes.Status200OK : reply.Status;
        response.ContentType = "application/json; charset=utf-8";

        // Ids start again with each page, so the same address comes back.
        response.Headers.CacheControl = "no-store";
        foreach (var (name, value) in reply.Headers?.Where(header => header.Key is "retry-after" or "www-authenticate") ?? [])
        {
            response.Headers[name] = value;
        }

        WebSocketApiFrames.WriteReply(reply with { Id = id }, response.BodyWriter);
        await response.BodyWriter.FlushAsync();
    }

    private async Task<Message> CallAsync(MessageId id, HttpRequest request)
    {
        var (method, path) = (request.Method.ToUpperInvariant(), Encode((string?)request.RouteValues["name"] ?? ""));
        Message call;
        try
        {
            call = RequestMaker.TakesQuery(method)
                ? ReadQuery(id, method, path, request)
                : await ReadBodyAsync(id, method, path, request);
        }
        catch (JsonException)
        {
            return Failure.Reply(StatusCodes.Status400BadRequest, "malformed_message", "The parameter \"body\" must be JSON.");
        }
        catch (BadHttpRequestException refusal)
        {
            var isTooLarge = refusal.StatusCode == StatusCodes.Status413PayloadTooLarge;
            return Failure.Reply(refusal.StatusCode, isTooLarge ? "message_too_large" : "malformed_message", refusal.Message);
        }

        return await request.HttpContext.ForwardToGatewayAsync(call);
    }

    /// <summary>The server has decoded all of the path but <c>%2F</c>, and the gateway will do so once more.</summary>
    private static string Encode(string name) => string.Join('/', name.Split('/').Select(Uri.EscapeDataString))
        .Replace("%252F", "%2F", StringComparison.OrdinalIgnoreCase);

    private Message ReadQuery(MessageId id, string method, string path, HttpRequest request)
    {
        path += QueryString.Create(request.Query.Where(pair => pair.Key != BodyParameter));

        // That is what the client makes of a call without a body.
        var json = request.Query[BodyParameter] is [.., { } last and not "undefined"] ? last : "null";
        var value = Encoding.UTF8.GetBytes(json.Trim());

        // Throws unless it is one JSON value.
        _ = new Members(value);
        return requests.Make(id, method, path, value);
    }

    private async Task<Message> ReadBodyAsync(MessageId id, string method, string path, HttpRequest request)
    {
        // Reading stops just past the limit, which is enough for the gateway to refuse the call.
        var (reader, aborted) = (request.BodyReader, request.HttpContext.RequestAborted);
        var read = await reader.ReadAsync(aborted);
        while (!read.IsCompleted && read.Buffer.Length <= options.MaxMessageBytes)
        {
            reader.AdvanceTo(read.Buffer.Start, read.Buffer.End);
            read = await reader.ReadAsync(aborted);
        }

        var call = requests.Make(id, method, path + request.QueryString, value: default);
        call.Body = read.Buffer.ToArray();
        reader.AdvanceTo(read.Buffer.End);

        // Any page may post a form or plain text with its visitor's cookie. That must not reach an endpoint as JSON.
        call.Encoding = request.HasJsonContentType() ? BodyEncoding.Json : BodyEncoding.Base64;
        return call;
    }
}
