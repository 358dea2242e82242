global using static Context.Page;

namespace Context;

public static class Page
{
    public static WebApplication app = null!;
    public static bool IsReadOnlyMode() => false;
    public static void Replace(int id, Todo todo) { }
    public static void Remove(int id) { }
}
