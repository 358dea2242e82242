using System.Reflection;
using Microsoft.AspNetCore.Mvc.ApplicationParts;
using Microsoft.AspNetCore.Mvc.Controllers;

namespace Twinwire.Tests.Messaging;

internal static class OnlyController
{
    /// <summary>Adds MVC with one controller, rather than those of every test in this assembly.</summary>
    public static void AddOnlyController<T>(this IServiceCollection services) =>
        services.AddControllers().ConfigureApplicationPartManager(parts => parts.FeatureProviders.Add(new Provider<T>()));

    private sealed class Provider<T> : IApplicationFeatureProvider<ControllerFeature>
    {
        public void PopulateFeature(IEnumerable<ApplicationPart> parts, ControllerFeature feature)
        {
            feature.Controllers.Clear();
            feature.Controllers.Add(typeof(T).GetTypeInfo());
        }
    }
}
