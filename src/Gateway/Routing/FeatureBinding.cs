using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.AspNetCore.Mvc.ModelBinding.Metadata;

namespace Twinwire.Routing;

/// <summary>
/// Lets controller actions take one of the gateway's types as a parameter, as minimal APIs do through <c>BindAsync</c>.
/// </summary>
internal sealed class FeatureBinding<T>(Func<HttpContext, T?> bind) : IModelBinderProvider, IModelBinder
    where T : class
{
    public void AddTo(MvcOptions mvc)
    {
        mvc.ModelBinderProviders.Insert(0, this);
        mvc.ModelMetadataDetailsProviders.Add(new BindingSourceMetadataProvider(typeof(T), BindingSource.Special));
    }

    public IModelBinder? GetBinder(ModelBinderProviderContext context) => context.Metadata.ModelType == typeof(T) ? this : null;

    public Task BindModelAsync(ModelBindingContext bindingContext)
    {
        var value = bind(bindingContext.HttpContext);
        if (value is not null)
        {
            bindingContext.ValidationState[value] = new() { SuppressValidation = true };
        }

        bindingContext.Result = ModelBindingResult.Success(value);
        return Task.CompletedTask;
    }
}
