using Microsoft.EntityFrameworkCore;

namespace Board;

internal static class Launch
{
    public static async Task MigrateDatabaseAsync(this WebApplication app)
    {
        await using var scope = app.Services.CreateAsyncScope();
        await scope.ServiceProvider.GetRequiredService<BoardDb>().Database.MigrateAsync();
    }

    public static void PrintAddressesWhenStarted(this WebApplication app) => app.Lifetime.ApplicationStarted.Register(() =>
    {
        foreach (var url in app.Urls)
        {
            Console.WriteLine($"""
                Board       {url}/
                Swagger UI  {url}/swagger
                Socket      ws{url["http".Length..]}/api
                """);
        }
    });
}
