// What every page may take for granted. The files in this folder are compiled only with an example, and never run.
global using Context;
global using static Context.Shared;
using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;

namespace Context;

public static class Shared
{
    public static WebApplicationBuilder builder = null!;
    public static GatewayClient client = null!;
    public static CancellationToken cancellationToken;
}

public sealed record Todo(int Id, string Title, bool Done);

public sealed record NewTodo(string Title);

public sealed record Chat(string Text);

public sealed class BoardDb : DbContext
{
    public DbSet<Todo> Todos => Set<Todo>();
}
