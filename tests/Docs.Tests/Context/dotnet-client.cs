global using static Context.Page;
using Microsoft.Extensions.DependencyInjection;

namespace Context;

public static class Page
{
    public static GatewayClientOptions options = null!;
    public static IServiceCollection services = null!;
    public static IIdentityProvider identity = null!;
    public static Task RenderAsync(Todo? todo) => Task.CompletedTask;
    public static Task<bool> AskAsync(Question question, CancellationToken cancellationToken) => Task.FromResult(true);
    public static void Show(string text) { }
}

public interface IIdentityProvider
{
    Task<string> GetAccessTokenAsync(CancellationToken cancellationToken);
}

public sealed class BoardClient;

public sealed record Report;

public sealed record Question;

public sealed record LogLine(string Text);

public sealed record ChatMessage(string Text);
