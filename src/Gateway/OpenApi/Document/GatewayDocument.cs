using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http.Metadata;
using Microsoft.AspNetCore.Mvc.ApiExplorer;
using Microsoft.AspNetCore.Mvc.Controllers;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace Twinwire.OpenApi;

/// <summary>
/// Generates the document that the gateway serves: the endpoints below its prefixes, with the application's Swashbuckle settings
/// and filters. Those settings are copied and never changed, so a document that the application serves itself is not narrowed.
/// </summary>
internal sealed class GatewayDocument(IServiceProvider services)
{
    private static readonly string[] DescribableMethods = ["GET", "PUT", "POST", "DELETE", "OPTIONS", "HEAD", "PATCH", "TRACE"];

    public ICollection<string> Names => services.GetRequiredService<IOptions<SwaggerGeneratorOptions>>().Value.SwaggerDocs.Keys;

    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="root">The server's URL.</param>
    /// <param name="moreTypes">Types that no operation need use. Each is given its schema in this document.</param>
    public Task<OpenApiDocument> GenerateAsync(string name, string root, Dictionary<Type, IOpenApiSchema?>? moreTypes = null)
    {
        var descriptions = services.GetRequiredService<IApiDescriptionGroupCollectionProvider>().ApiDescriptionGroups.Items
            .SelectMany(group => group.Items)
            .Where(description => GatewayOperation.Of(description) is not null)
            .Where(description => DescribableMethods.Contains(description.HttpMethod))
            .ToList();
        var schemas = new SchemaGenerators(services);

        var options = services.GetRequiredService<IOptionsFactory<SwaggerGeneratorOptions>>().Create("");
        var (idOf, tagsOf) = (options.OperationIdSelector, options.TagsSelector);
        options.ConflictingActionsResolver ??= Enumerable.First;
        options.TagsSelector = description => TagsOf(description, tagsOf(description));
        var nulls = new NullableReferences(schemas);
        var beforeRules = options.DocumentFilters.TakeWhile(filter => filter is not ConstraintPlacement).Count();
        options.OperationFilters.Add(nulls);
        options.DocumentFilters.Insert(beforeRules, nulls);
        if (moreTypes is not null)
        {
            options.DocumentFilters.Insert(beforeRules, new MoreTypes(moreTypes, schemas));
        }

        options.DocumentFilters.Add(new AlwaysWrittenMembers(schemas));

        // Swashbuckle asks for an operation's id just before its schemas, and has no other word for which operation they are for.
        options.OperationIdSelector = description =>
        {
            schemas.Select(forController: description.ActionDescriptor is ControllerActionDescriptor);
            return idOf(description);
        };

        var schemes = services.GetService<IAuthenticationSchemeProvider>();
        return new SwaggerGenerator(options, new Listed(descriptions), schemas, schemes).GetSwaggerAsync(name, host: null, root);
    }

    /// <summary>A minimal API's default tag is its class or the whole application. Its resource says more.</summary>
    private static IList<string> TagsOf(ApiDescription description, IList<string> tags)
    {
        var action = description.ActionDescriptor;
        var isDefault = action is not ControllerActionDescriptor
            && !action.EndpointMetadata.OfType<ITagsMetadata>().Any()
            && tags.SequenceEqual([action.RouteValues["controller"]]);
        var resource = Array.Find(GatewayOperation.Of(description)!.Path.Split('/'), segment => segment is [not '{', ..]);
        return isDefault && resource is not null ? [resource] : tags;
    }

    /// <summary>Operations have already claimed their schemas' names, which are therefore the same without it.</summary>
    private sealed class MoreTypes(Dictionary<Type, IOpenApiSchema?> types, SchemaGenerators schemas) : IDocumentFilter
    {
        public void Apply(OpenApiDocument swaggerDoc, DocumentFilterContext context)
        {
            schemas.Select(forController: false);
            foreach (var type in types.Keys.ToList())
            {
                types[type] = schemas.GenerateSchema(type, context.SchemaRepository);
            }

            foreach (var (id, schema) in context.SchemaRepository.Schemas.ToList())
            {
                swaggerDoc.AddComponent(id, schema);
            }
        }
    }

    private sealed class Listed(List<ApiDescription> descriptions) : IApiDescriptionGroupCollectionProvider
    {
        public ApiDescriptionGroupCollection ApiDescriptionGroups { get; } = new([new(null, descriptions)], version: 0);
    }
}
