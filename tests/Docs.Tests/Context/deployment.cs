global using static Context.Page;

namespace Context;

public static class Page
{
    public static WebApplication app = null!;
    public static GatewayClientOptions options = null!;
}
