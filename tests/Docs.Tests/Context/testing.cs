global using static Context.Page;
using Microsoft.AspNetCore.Mvc.Testing;

namespace Context;

public static class Page
{
    public static WebApplicationFactory<object> app = null!;
    public static GatewayClient alice = null!;
}
