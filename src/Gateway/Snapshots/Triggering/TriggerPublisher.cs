using System.Text.Json;
using Microsoft.AspNetCore.Http.Json;
using Twinwire.Dispatch;
using Twinwire.Options;
using Twinwire.Routing;

namespace Twinwire.Snapshots;

/// <summary>The one way in for triggers, whether from a finished write or from application code.</summary>
internal sealed class TriggerPublisher(
    TopicIndex index, RemoteTriggers remote, IOptions<GatewayOptions> options, IOptions<JsonOptions> json)
{
    private readonly GatewayOptions _options = options.Value;

    public static bool IsWrite(string method) =>
        HttpMethods.IsPost(method) || HttpMethods.IsPut(method) || HttpMethods.IsPatch(method) || HttpMethods.IsDelete(method);

    /// <summary>The extra is serialized now, so later changes to it reach nobody and no handler can alter another's.</summary>
    public Task PublishAsync(Topic topic, string? user, object? extra, bool thisNodeOnly = false)
    {
        var bytes = extra is null
            ? null
            : JsonSerializer.SerializeToUtf8Bytes(Arguments.NotAToken(extra), json.Value.SerializerOptions);
        return PublishAsync(new Trigger([topic], user, bytes), thisNodeOnly);
    }

    /// <summary>Called once a request has left the whole pipeline, so that a middleware's transaction has committed.</summary>
    public void AfterRequest(HttpContext context, GatewayRoute route, bool threw)
    {
        var method = context.Request.Method;
        if (!IsWrite(method))
        {
            return;
        }

        // A failed or abandoned write may have committed first. Only a refusal is known to have changed nothing.
        var refused = !threw && context.Response.StatusCode is >= 400 and < StatusCodes.Status499ClientClosedRequest;
        var stoppedByMiddleware = route.Endpoint is null && context.GetEndpoint() is not null;
        if (!refused && !stoppedByMiddleware && TopicsOf(context, route, method) is { Length: > 0 } topics)
        {
            _ = PublishAsync(new Trigger(topics, _options.IdOf(context.UserIfAny())));
        }
    }

    private static Topic[] TopicsOf(HttpContext context, GatewayRoute route, string method)
    {
        var metadata = route.Endpoint?.Metadata ?? EndpointMetadataCollection.Empty;
        var own = new Topic(route.Path, Below: HttpMethods.IsDelete(method));
        Topic[] topics = metadata.GetMetadata<DisableAutomaticTriggersAttribute>() is not null ? []
            : CreatedBy(context.Response, route) is { } created ? [own, created]
            : [own];
        return metadata.GetOrderedMetadata<TriggersAttribute>() is { Count: > 0 } named
            ? WithNamed(topics, named, route)
            : topics;
    }

    private static Topic[] WithNamed(Topic[] topics, IEnumerable<TriggersAttribute> named, GatewayRoute route) =>
        [.. topics, .. named.SelectMany(each => each.Templates).Select(template => template.Expand(route.Values!))];

    /// <summary>Somebody may already be watching the new resource, and holding a 404.</summary>
    private static Topic? CreatedBy(HttpResponse response, GatewayRoute route)
    {
        if (response.StatusCode != StatusCodes.Status201Created || (string?)response.Headers.Location is not { } location)
        {
            return null;
        }

        var requested = new Uri($"http://localhost{route.Root.Add(new PathString($"/{route.Path}"))}");
        return Uri.TryCreate(requested, location, out var created)
            && RequestPath.Resolve("", created.AbsolutePath, out var path, out _) is null
            && new PathString(path).StartsWithSegments(route.Root, out var below)
            ? new Topic(below.Value?.Trim('/') ?? "")
            : null;
    }

    private Task PublishAsync(Trigger trigger, bool thisNodeOnly = false)
    {
        index.Publish(trigger);
        ITriggerWitness.Current?.Note(trigger);
        return thisNodeOnly ? Task.CompletedTask : remote.PublishAsync(trigger);
    }
}
