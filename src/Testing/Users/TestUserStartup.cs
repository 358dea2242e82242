using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;

namespace Twinwire.Testing;

/// <summary>Gives a request its test user even where the application has no default scheme, and so never asks for one.</summary>
internal sealed class TestUserStartup(TestUsers users) : IStartupFilter
{
    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) => app =>
    {
        app.Use(async (context, inner) =>
        {
            context.User = await users.FindAsync(context) ?? context.User;
            await inner(context);
        });
        next(app);
    };
}
