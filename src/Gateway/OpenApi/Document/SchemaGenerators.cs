using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.ApiExplorer;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;
using HandlerJson = Microsoft.AspNetCore.Http.Json.JsonOptions;
using MvcJson = Microsoft.AspNetCore.Mvc.JsonOptions;

namespace Twinwire.OpenApi;

/// <summary>
/// Makes one document's schemas. Minimal APIs and controllers have separate JSON settings, and Swashbuckle by itself reads only
/// those of controllers. Where they differ, a type that both use gets two schemas.
/// </summary>
internal sealed partial class SchemaGenerators : ISchemaGenerator
{
    private readonly Flavour _handlers;
    private readonly Flavour _controllers;
    private readonly Dictionary<string, (Type Type, Flavour Flavour)> _owners = [];
    private Flavour _current;

    public SchemaGenerators(IServiceProvider services)
    {
        var handlerJson = services.GetRequiredService<IOptions<HandlerJson>>().Value.SerializerOptions;
        var mvcJson = services.GetRequiredService<IOptions<MvcJson>>().Value.JsonSerializerOptions;

        // Such as the one for Newtonsoft.Json, which only controllers can use.
        var registered = services.GetRequiredService<ISerializerDataContractResolver>();
        var custom = registered is JsonSerializerDataContractResolver ? null : registered;
        _current = _handlers = Create(services, handlerJson, null);
        _controllers = custom is null && ShapeOf(handlerJson).SequenceEqual(ShapeOf(mvcJson))
            ? _handlers
            : Create(services, mvcJson, custom);
    }

    public void Select(bool forController) => _current = forController ? _controllers : _handlers;

    /// <summary>The type behind a schema, and the settings that write it, if System.Text.Json does.</summary>
    public (Type Type, JsonSerializerOptions Json)? SourceOf(string id) =>
        _owners.TryGetValue(id, out var owner) && owner.Flavour.Json is { } json ? (owner.Type, json) : null;

    public IOpenApiSchema GenerateSchema(
        Type modelType,
        SchemaRepository schemaRepository,
        MemberInfo? memberInfo = null,
        ParameterInfo? parameterInfo = null,
        ApiParameterRouteInfo? routeInfo = null)
    {
        // A problem's members have fixed names, so one schema serves both.
        var flavour = modelType.Assembly == typeof(ProblemDetails).Assembly ? _handlers : _current;
        if (flavour == _handlers)
        {
            return flavour.Generator.GenerateSchema(modelType, schemaRepository, memberInfo, parameterInfo, routeInfo);
        }

        // A repository holds one schema for a type.
        var own = flavour.Repository ??= new(schemaRepository.DocumentName);
        var schema = flavour.Generator.GenerateSchema(modelType, own, memberInfo, parameterInfo, routeInfo);
        foreach (var (id, component) in own.Schemas)
        {
            schemaRepository.Schemas.TryAdd(id, component);
        }

        return schema;
    }

    private static object?[] ShapeOf(JsonSerializerOptions json) =>
    [
        json.PropertyNamingPolicy, json.DictionaryKeyPolicy, json.DefaultIgnoreCondition, json.IgnoreReadOnlyProperties,
        .. json.Converters.Select(converter => converter.GetType()),

        // Two converters of one type may still write different names.
        JsonSerializer.Serialize(DateTimeKind.Utc, JsonTypeInfo.CreateJsonTypeInfo<DateTimeKind>(json)),
    ];

    /// <summary>Neither OpenAPI nor AsyncAPI allows these in a component's name. That of an anonymous type has some.</summary>
    [GeneratedRegex("[^A-Za-z0-9._-]")]
    private static partial Regex Forbidden();

    private Flavour Create(IServiceProvider services, JsonSerializerOptions json, ISerializerDataContractResolver? custom)
    {
        var options = services.GetRequiredService<IOptionsFactory<SchemaGeneratorOptions>>().Create("");
        options.SupportNonNullableReferenceTypes = true;
        var generator = new SchemaGenerator(options, custom ?? new JsonSerializerDataContractResolver(json, options));
        var flavour = new Flavour(generator, custom is null ? json : null);
        var idOf = options.SchemaIdSelector;
        options.SchemaIdSelector = type => Claim(Forbidden().Replace(idOf(type), "_"), type, flavour);
        return flavour;
    }

    /// <summary>Swashbuckle refuses two types of one name. The second gets a number.</summary>
    private string Claim(string wanted, Type type, Flavour flavour)
    {
        var id = wanted;
        for (var number = 2; !_owners.TryAdd(id, (type, flavour)) && _owners[id] != (type, flavour); number++)
        {
            id = $"{wanted}{number}";
        }

        return id;
    }

    private sealed class Flavour(SchemaGenerator generator, JsonSerializerOptions? json)
    {
        public SchemaGenerator Generator => generator;

        public JsonSerializerOptions? Json => json;

        public SchemaRepository? Repository { get; set; }
    }
}
