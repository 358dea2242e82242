using System.Security.Claims;
using System.Text.Json;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Twinwire;
using Twinwire.Support;

// The application that Twinwire.Testing is tested against. The setting "Schemes" picks how it authenticates.
var builder = WebApplication.CreateBuilder([.. args, "--hostBuilder:reloadConfigOnChange=false"]);
builder.Logging.ClearProviders();
builder.Services.AddGateway();
builder.Services.ConfigureHttpJsonOptions(json => json.SerializerOptions.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower);

var schemes = builder.Configuration["Schemes"] ?? "Bearer";
if (schemes is "Bearer" or "Cookies" or "NoDefault")
{
    Tokens.AddTo(builder.Services);
    builder.Services.AddAuthentication(options => options.DefaultScheme = schemes == "NoDefault" ? null : schemes).AddCookie();
}
else if (schemes == "OnlyPolicies")
{
    builder.Services.AddAuthorization();
}

var app = builder.Build();
var api = app.MapGateway("/api");
var notes = 0;

api.On("me").Get(NameOf).Snapshot();
api.On("private").Get(NameOf).Snapshot().RequireAuthorization();
api.On("bearer").Get(NameOf).RequireAuthorization(new AuthorizeAttribute { AuthenticationSchemes = "Bearer" });
api.On("cookie").Get(NameOf).RequireAuthorization(new AuthorizeAttribute { AuthenticationSchemes = "Cookies" });
api.On("admin").Get(NameOf).RequireAuthorization(policy => policy.RequireRole("admin"));
api.On("claims/{type}").Get((string type, ClaimsPrincipal user) => user.FindAll(type).Select(claim => claim.Value));
api.On("sign-in/{name}").Post((string name, HttpContext http) =>
    http.SignInAsync("Cookies", new(new ClaimsIdentity([new(ClaimTypes.Name, name)], "Cookies"))));

api.On("notes").Get(() => notes).Post(() => Interlocked.Increment(ref notes)).Snapshot();
api.On("echo").Post((JsonElement body) => body);
api.On("count").Get(() => AsyncEnumerable.Range(0, 100));
api.On("rooms/{room}").Post((string room, GatewayConnection me) => me.JoinAsync(room));

app.Run();

static string NameOf(ClaimsPrincipal user) => user.Identity?.Name ?? "nobody";
