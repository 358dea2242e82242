using System.Text.Json;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Abstractions;
using Microsoft.AspNetCore.Mvc.Controllers;
using Microsoft.AspNetCore.Mvc.Filters;
using Twinwire.Problems;
using Twinwire.Routing;

namespace Twinwire.Validation;

/// <summary>Validation for controllers, as an action filter that only actions with a validator get.</summary>
internal sealed class ControllerValidation(InputFinder finder, IOptions<ProblemDetailsOptions> problems)
    : IActionDescriptorProvider
{
    public int Order => 0;

    public void OnProvidersExecuting(ActionDescriptorProviderContext context)
    {
        foreach (var action in context.Results.OfType<ControllerActionDescriptor>())
        {
            if (finder.OfAction(action) is { Length: > 0 } inputs)
            {
                action.FilterDescriptors.Add(new(new Filter(inputs, problems.Value), FilterScope.Global));
            }
        }
    }

    public void OnProvidersExecuted(ActionDescriptorProviderContext context)
    {
    }

    private sealed class Filter(ValidatedInput[] inputs, ProblemDetailsOptions problems) : IAsyncActionFilter, IOrderedFilter
    {
        /// <summary>Just ahead of <c>[ApiController]</c>'s own 400, which reports a missing member by its C# name.</summary>
        public int Order => -2001;

        public async Task OnActionExecutionAsync(ActionExecutingContext action, ActionExecutionDelegate next)
        {
            var context = action.HttpContext;
            var errors = new FieldErrors();
            if (context.Features[typeof(GatewayRoute)] is not null && !InputFinder.IsDisabled(context.GetEndpoint()!.Metadata))
            {
                foreach (var input in inputs)
                {
                    action.ActionArguments.TryGetValue(input.Parameter.Name!, out var argument);
                    await input.ValidateAsync(argument, context, errors);
                }
            }

            if (errors.IsEmpty)
            {
                await next();
                return;
            }

            AddModelErrors(action, errors);
            action.Result = Answer(context, errors);
        }

        /// <summary>What MVC found is reported too, except that a value is missing where a validator has spoken.</summary>
        private void AddModelErrors(ActionExecutingContext action, FieldErrors errors)
        {
            foreach (var (path, entry) in action.ModelState.Where(each => each.Value!.Errors.Count > 0))
            {
                var owner = Array.Find(inputs, input => input.Names.IsBody == (entry!.AttemptedValue is null)) ?? inputs[0];
                var field = owner.Names.Translate("", owner.Check.Type, path);
                if (entry!.AttemptedValue is not null || !errors.Has(field))
                {
                    foreach (var error in entry.Errors)
                    {
                        errors.Add(field, error.ErrorMessage is "" ? "The input was not valid." : error.ErrorMessage);
                    }
                }
            }
        }

        /// <summary>MVC's problem writer would drop the errors, and its formatters may be told to produce another type.</summary>
        private ContentResult Answer(HttpContext context, FieldErrors errors)
        {
            var json = inputs[0].Names.Json;
            var answer = new ProblemDetailsContext { HttpContext = context, ProblemDetails = errors.ToProblem(json) };
            problems.CustomizeProblemDetails?.Invoke(answer);
            return new ContentResult
            {
                StatusCode = answer.ProblemDetails.Status,
                ContentType = Problem.ContentType,
                Content = JsonSerializer.Serialize<object>(answer.ProblemDetails, json),
            };
        }
    }
}
