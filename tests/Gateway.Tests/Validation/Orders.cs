using System.Reflection;
using System.Text.Json.Serialization;
using FluentValidation;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.ApplicationParts;
using Microsoft.AspNetCore.Mvc.Controllers;

namespace Twinwire.Tests.Validation;

public sealed record Order(string CustomerName, [property: JsonPropertyName("SKU")] string? Code, List<Line>? OrderLines);

public sealed record Line(decimal UnitPrice);

/// <summary>MVC binds by the attribute on the parameter, and describes by the one on the property.</summary>
public sealed record Paging(int PageSize, [FromQuery(Name = "q")][property: FromQuery(Name = "q")] string? Search);

internal static class Orders
{
    public static readonly object Good = new { customerName = "Ann" };
    public static readonly object Bad = new { customerName = "" };

    public static void AddValidators(IServiceCollection services)
    {
        services.AddValidator<Order>(rules =>
        {
            rules.RuleFor(order => order.CustomerName).NotEmpty().WithMessage("Name it.");
            rules.RuleFor(order => order.Code).MaximumLength(3);
            rules.RuleForEach(order => order.OrderLines).ChildRules(line => line.RuleFor(each => each.UnitPrice).GreaterThan(0));
        });
        services.AddValidator<Paging>(rules =>
        {
            rules.RuleFor(paging => paging.PageSize).InclusiveBetween(1, 50);
            rules.RuleFor(paging => paging.Search).MaximumLength(3);
        });
    }

    public static IServiceCollection AddValidator<T>(this IServiceCollection services, Action<InlineValidator<T>> define) =>
        services.AddScoped<IValidator<T>>(_ =>
        {
            var validator = new InlineValidator<T>();
            define(validator);
            return validator;
        });

    /// <summary>Adds these controllers and none of the other tests'.</summary>
    public static IMvcBuilder AddOnlyControllers(this IServiceCollection services, params Type[] controllers) =>
        services.AddControllers().ConfigureApplicationPartManager(parts =>
        {
            parts.ApplicationParts.Clear();
            parts.FeatureProviders.Add(new Listed(controllers));
        });

    private sealed class Listed(Type[] controllers) : IApplicationFeatureProvider<ControllerFeature>
    {
        public void PopulateFeature(IEnumerable<ApplicationPart> parts, ControllerFeature feature) =>
            Array.ForEach(controllers, controller => feature.Controllers.Add(controller.GetTypeInfo()));
    }
}
