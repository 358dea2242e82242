using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Mvc.Abstractions;
using Microsoft.AspNetCore.Mvc.ApiExplorer;
using Microsoft.AspNetCore.Mvc.Authorization;
using Microsoft.AspNetCore.Mvc.Controllers;
using Microsoft.AspNetCore.Routing.Patterns;
using Twinwire.Validation;

namespace Twinwire.OpenApi;

/// <summary>Gives each API description below a prefix its <see cref="GatewayOperation"/>.</summary>
internal sealed class GatewayDescriptions(
    EndpointDataSource source, InputFinder inputs, IOptions<AuthorizationOptions> authorization)
    : IApiDescriptionProvider
{
    /// <summary>After the providers that make descriptions.</summary>
    public int Order => 0;

    public void OnProvidersExecuting(ApiDescriptionProviderContext context)
    {
        var endpoints = source.Endpoints.OfType<RouteEndpoint>().ToList();
        var prefixes = new Prefixes(endpoints);
        var byAction = endpoints.Where(endpoint => prefixes.Below(endpoint.RoutePattern) is not null)
            .ToLookup(endpoint => endpoint.Metadata.GetMetadata<ActionDescriptor>()?.Id);

        foreach (var description in context.Results)
        {
            var action = description.ActionDescriptor;
            if (action is not ControllerActionDescriptor)
            {
                var route = RoutePatternFactory.Parse(description.RelativePath ?? "");
                Mark(description, prefixes, route, new(action.EndpointMetadata));
            }
            else if (byAction[action.Id].FirstOrDefault() is { } endpoint)
            {
                // A controller's description knows only its own route, not the group that it was mapped on.
                var segments = Prefixes.SegmentsOf(endpoint.RoutePattern);
                var own = description.RelativePath?.Split('/', StringSplitOptions.RemoveEmptyEntries) ?? [];
                description.RelativePath = string.Join('/', segments.SkipLast(own.Length).Concat(own));
                Mark(description, prefixes, endpoint.RoutePattern, endpoint.Metadata);
            }
        }
    }

    public void OnProvidersExecuted(ApiDescriptionProviderContext context)
    {
    }

    private void Mark(ApiDescription description, Prefixes prefixes, RoutePattern route, EndpointMetadataCollection metadata)
    {
        if (prefixes.Split(route) is var (prefix, path))
        {
            description.SetProperty(
                new GatewayOperation(prefix, path, route, metadata, inputs.Of(metadata), IsAuthorized(metadata)));
        }
    }

    private bool IsAuthorized(EndpointMetadataCollection metadata) =>
        metadata.GetMetadata<IAllowAnonymous>() is null
        && (authorization.Value.FallbackPolicy is not null
            || metadata.Any(item =>
                item is IAuthorizeData or AuthorizationPolicy or IAuthorizationRequirementData or AuthorizeFilter));
}
