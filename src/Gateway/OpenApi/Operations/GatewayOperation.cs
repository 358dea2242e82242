using Microsoft.AspNetCore.Mvc.ApiExplorer;
using Microsoft.AspNetCore.Routing.Patterns;
using Microsoft.OpenApi;
using Twinwire.Messaging;
using Twinwire.Validation;

namespace Twinwire.OpenApi;

/// <summary>What the filters know of an operation below a prefix. Other operations have none, and are left alone.</summary>
/// <param name="Prefix">Its gateway's, as <see cref="Prefixes.All"/> writes it.</param>
/// <param name="Path">The literal and parameter segments below the prefix, as in <c>todos/{id}</c>.</param>
/// <param name="Route">The whole route, prefix included.</param>
/// <param name="Metadata">The endpoint's own, since a controller's description lacks what conventions have added.</param>
/// <param name="Inputs">The inputs that have validators.</param>
/// <param name="IsAuthorized">Whether a policy, the fallback included, guards it.</param>
internal sealed record GatewayOperation(
    string Prefix, string Path, RoutePattern Route, EndpointMetadataCollection Metadata,
    ValidatedInput[] Inputs, bool IsAuthorized)
{
    private const string Key = "twinwire";

    public bool IsSocketOnly => SocketOnlyDecorator.IsSocketOnly(Metadata);

    public static GatewayOperation? Of(ApiDescription description) => description.GetProperty<GatewayOperation>();

    /// <summary>The operations below a prefix, in the document's order.</summary>
    public static IEnumerable<(HttpMethod Method, OpenApiOperation Operation, GatewayOperation Facts)> In(
        OpenApiDocument document) =>
        from path in document.Paths.Values
        from entry in path.Operations ?? []
        where entry.Value.Metadata?.ContainsKey(Key) == true
        select (entry.Key, entry.Value, (GatewayOperation)entry.Value.Metadata![Key]);

    /// <summary>Leaves these facts for the document filters. They are not serialized.</summary>
    public void AttachTo(OpenApiOperation operation) => (operation.Metadata ??= new Dictionary<string, object>())[Key] = this;
}
