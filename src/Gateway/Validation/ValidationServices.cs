using Microsoft.AspNetCore.Mvc.Abstractions;
using Twinwire.Routing;

namespace Twinwire.Validation;

internal static class ValidationServices
{
    public static void AddTo(IServiceCollection services)
    {
        services.AddSingleton<InputFinder>();
        services.AddSingleton<HandlerValidation>();
        services.AddSingleton<IEndpointDecorator, UnvalidatedHandlerGuard>();
        services.AddSingleton<IActionDescriptorProvider, ControllerValidation>();
    }
}
