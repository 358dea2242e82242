using System.ComponentModel.DataAnnotations;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.ApplicationParts;
using Microsoft.AspNetCore.Mvc.Controllers;
using Microsoft.AspNetCore.RateLimiting;
using Microsoft.AspNetCore.Routing;

namespace Twinwire.Tests.Dispatch;

/// <summary>An application with one endpoint of every kind, for the table of requests.</summary>
public sealed class ParityApp : IAsyncLifetime
{
    private static readonly byte[] NotUtf8 = [0x00, 0xff, 0xfe];

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("twinwire");

    internal enum Priority
    {
        Low,
        VeryHigh,
    }

    public TestApp App { get; private set; } = null!;

    private string FilePath => Path.Combine(_folder.FullName, "digits.txt");

    public async ValueTask InitializeAsync()
    {
        await File.WriteAllTextAsync(FilePath, "0123456789");
        App = await TestApp.StartAsync(MapGroup, services: AddServices, pipeline: MapOnApp);

        // The window is a day long, so this uses it up for every row.
        (await App.Http.GetAsync("limited")).EnsureSuccessStatusCode();
    }

    public async ValueTask DisposeAsync()
    {
        await App.DisposeAsync();
        _folder.Delete(recursive: true);
    }

    private static void AddServices(IServiceCollection services)
    {
        Tokens.AddTo(services);
        services.AddKeyedSingleton("greeting", "hello from a keyed service");
        services.ConfigureHttpJsonOptions(json => UseSnakeCase(json.SerializerOptions));
        services.AddRateLimiter(limits => limits
            .AddFixedWindowLimiter("once", window => (window.PermitLimit, window.Window) = (1, TimeSpan.FromDays(1)))
            .RejectionStatusCode = 429);
        services.AddControllers()
            .AddJsonOptions(json => UseSnakeCase(json.JsonSerializerOptions))
            .ConfigureApplicationPartManager(parts =>
            {
                parts.ApplicationParts.Clear();
                parts.FeatureProviders.Add(new OnlyOrders());
            });
    }

    private static void UseSnakeCase(JsonSerializerOptions json)
    {
        json.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower;
        json.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower));
    }

    private static void MapOnApp(WebApplication app)
    {
        app.UseRateLimiter();
        app.MapControllers();
        app.MapGet("/api/plain/{id:int}", (int id, bool? flag) => new { id, flag });
        app.MapPost("/api/plain", (Todo todo) => todo);
    }

    private static void MapRoutes(RouteGroupBuilder api)
    {
        api.On("todos").Post((Todo todo) => Results.Created("/api/todos/7", todo));
        api.On("todos/{id:int}")
            .Get((int id) => id == 0 ? Results.NotFound() : Results.Ok(new Todo($"number {id}", Priority.VeryHigh)))
            .Put((int id, Todo todo) => new { put = id, todo })
            .Patch((int id, JsonElement change) => new { patched = id, change })
            .Delete((int id) => Results.NoContent());
        api.On("names/{name}").Get((string name) => $"<{name}>");
        api.On("tree/{**rest}").Get((string? rest) => $"<{rest}>");
        api.MapGroup("teams/{team}").MapGroup("boards").On("{board:int}").Get((string team, int board) => new { team, board });
        api.On("any").Get(() => "own GET").Post((Todo todo) => "own POST").Any((HttpRequest request) => $"any {request.Method}");
        api.On("filtered")
            .Get(() => "read")
            .Use(async (call, next) => call.HttpContext.Request.Query.ContainsKey("stop") ? Results.Conflict() : await next(call))
            .Use(async (call, next) => $"[{await next(call)}]")
            .Post(() => "written");
        api.On("guarded")
            .Get(() => "open")
            .Post((HttpContext context) => context.User.Identity!.Name, post => post.RequireAuthorization())
            .Delete(() => "gone", delete => delete.RequireAuthorization(policy => policy.RequireRole("admin")));
        api.MapGroup("members").RequireAuthorization().On("list").Get(() => "members only");
        api.On("limited").Get(() => "first").RequireRateLimiting("once");
    }

    private static void MapInputs(RouteGroupBuilder api)
    {
        api.On("query").Get((int? n, bool? b, string? s, int[] many, decimal? d) => new { n, b, s, many, d });
        api.On("required").Get((int n) => n);
        api.On("numbers").Post((Numbers numbers) => numbers);
        api.On("echo").Post((JsonElement body) => body);
        api.On("optional").Post((Todo? todo) => todo is null ? "none" : "some");
        api.On("raw").Post(async (Stream body) => $"<{await new StreamReader(body).ReadToEndAsync()}>");
        api.On("form").Post(([FromForm] string name) => name).DisableAntiforgery();
        api.On("small").Post((Todo todo) => todo).WithMetadata(new RequestSizeLimitAttribute(20));
        api.On("language").Get(([FromHeader(Name = "Accept-Language")] string language) => language);
        api.On("keyed").Get(([FromKeyedServices("greeting")] string greeting) => greeting);
        api.On("blocking/read").Post((Stream body) => new StreamReader(body).ReadToEnd());
    }

    private void MapGroup(RouteGroupBuilder api)
    {
        MapRoutes(api);
        MapInputs(api);
        api.On("text").Get(() => "line\n\"two\"");
        api.On("binary").Get(() => Results.Bytes(NotUtf8));
        api.On("false-text").Get(() => Results.Bytes(NotUtf8, "text/plain"));
        api.On("false-json").Get(() => Results.Text("""1,"status":418""", "application/json"));
        api.On("empty").Get(() => { });
        api.On("null").Get(() => (Todo?)null);
        api.On("stream").Get(() => AsyncEnumerable.Range(1, 3));
        api.On("moved").Get(() => Results.Redirect("/api/text"));
        api.On("file").Any(() => Results.File(FilePath, "text/plain", "digits.txt", null, new("\"v1\""), true));
        api.On("headers").Get((HttpResponse response) => response.Headers.Append("X-Many", new(["a", "b"])));
        api.On("bad-header").Get((HttpResponse response, string name = "Location", string value = "/") =>
            response.Headers.Append(name, value));
        api.On("too-long").Get((HttpResponse response) => WriteAsync(response, promised: 1));
        api.On("blocking/write").Get((HttpResponse response) => response.Body.Write(NotUtf8));
        api.On("problem").Get(() => Results.Problem("Out of milk.", statusCode: 422));
        api.On("throws").Get(string () => throw new InvalidOperationException("secret"));
    }

    private static Task WriteAsync(HttpResponse response, int promised)
    {
        response.ContentLength = promised;
        return response.Body.WriteAsync(NotUtf8).AsTask();
    }

    internal sealed record Todo([Required] string ShortTitle, Priority Priority);

    internal sealed record Numbers(long Whole, decimal Fraction);

    [ApiController]
    [Route("api/orders")]
    internal sealed class OrdersController : ControllerBase
    {
        [HttpGet("{id:int}")]
        public IActionResult Get(int id, bool? flag) => id == 0 ? NotFound() : Ok(new { id, flag });

        [HttpPost]
        public IActionResult Post(Todo todo) => CreatedAtAction(nameof(Get), new { id = 7 }, todo);

        [HttpDelete("{id:int}")]
        [Authorize(Roles = "admin")]
        public IActionResult Delete(int id) => Ok(id);

        [HttpGet("throws")]
        public IActionResult Throws() => throw new InvalidOperationException(Request.Path);
    }

    private sealed class OnlyOrders : IApplicationFeatureProvider<ControllerFeature>
    {
        public void PopulateFeature(IEnumerable<ApplicationPart> parts, ControllerFeature feature) =>
            feature.Controllers.Add(typeof(OrdersController).GetTypeInfo());
    }
}
