using Microsoft.AspNetCore.Mvc;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;
using Twinwire.Problems;

namespace Twinwire.OpenApi;

/// <summary>Describes the errors that the gateway answers with. A body that the application has declared is kept.</summary>
internal sealed class ErrorResponses : IOperationFilter
{
    public void Apply(OpenApiOperation operation, OperationFilterContext context)
    {
        if (GatewayOperation.Of(context.ApiDescription) is not { } facts)
        {
            return;
        }

        facts.AttachTo(operation);
        var responses = operation.Responses ??= [];
        var isValidated = facts.Inputs.Length > 0;
        var hasInput = context.ApiDescription.ParameterDescriptions.Any(parameter => parameter.Source?.IsFromRequest == true);
        var badInput = isValidated ? "The request could not be read, or broke a rule."
            : hasInput ? "The request could not be read."
            : null;
        if (facts.IsSocketOnly)
        {
            Add("400", $"{badInput} Every request by HTTP gets this status, with the code `socket_required`.".TrimStart());
        }
        else if (badInput is not null)
        {
            Add("400", badInput);
        }

        if (facts.IsAuthorized)
        {
            Add("401", "The credentials are missing or were not accepted.");
            Add("403", "The caller may not do this.");
        }

        Add("default", "Any other failure.");
        foreach (var (status, response) in responses)
        {
            var isValidation = status == "400" && isValidated;
            if ((status is "default" || status[0] is '4' or '5') && response is OpenApiResponse error
                && (isValidation || error.Content is not { Count: > 0 }))
            {
                var type = isValidation ? typeof(HttpValidationProblemDetails) : typeof(ProblemDetails);
                error.Content ??= new Dictionary<string, OpenApiMediaType>();
                error.Content[Problem.ContentType] = new() { Schema = SchemaOf(type, context) };
            }
        }

        void Add(string status, string description) =>
            responses.TryAdd(status, new OpenApiResponse { Description = description });
    }

    private static IOpenApiSchema SchemaOf(Type problem, OperationFilterContext context)
    {
        var schema = context.SchemaGenerator.GenerateSchema(problem, context.SchemaRepository);
        if (schema is OpenApiSchemaReference { Reference.Id: { } id })
        {
            context.SchemaRepository.Schemas.GetValueOrDefault(id)?.Properties?.TryAdd("code", new OpenApiSchema
            {
                Type = JsonSchemaType.String,
                Description = "A stable name for the failure, such as validation_failed.",
            });
        }

        return schema;
    }
}
