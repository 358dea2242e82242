global using static Context.Page;

namespace Context;

public static class Page
{
    public static RouteGroupBuilder api = null!;
    public static IGateway gateway = null!;
    public static decimal ReadPrice() => 0;
    public static void AddTodo(NewTodo todo) { }
    public static int GetStats() => 0;
    public static string[] GetOrders() => [];
}
