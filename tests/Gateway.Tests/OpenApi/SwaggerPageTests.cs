using System.Net;
using System.Net.Http.Json;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.FileProviders;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;
using Swashbuckle.AspNetCore.SwaggerUI;
using Twinwire.Tests.Validation;

namespace Twinwire.Tests.OpenApi;

public sealed class SwaggerPageTests
{
    [Theory]
    [InlineData("", "/swagger")]
    [InlineData("/app", "/swagger")]
    [InlineData("", "/_gateway/docs")]
    public async Task The_page_is_served_under_a_path_base_and_a_fallback_policy(string pathBase, string path)
    {
        await using var app = await TestApp.StartAsync(MapTodos, options => options.SwaggerPath = path, RequireSignIn, app =>
            app.UsePathBase(pathBase).UseRouting().UseAuthentication().UseAuthorization());
        var address = new Uri(app.Url, pathBase + path);

        var page = new Uri(address, (await app.Http.GetAsync(address)).Headers.Location!);

        Assert.Equal($"{pathBase}{path}/index.html", page.AbsolutePath);
        Assert.DoesNotContain("//", await app.Http.GetStringAsync(page));
        Assert.Contains("SwaggerUIBundle", await app.Http.GetStringAsync(new Uri(page, "swagger-ui-bundle.js")));
        Assert.Contains("\"v1/swagger.json\"", await app.Http.GetStringAsync(new Uri(page, "index.js")));
        var document = await app.DocumentAsync($"{pathBase}{path}/v1/swagger.json");
        document["servers"].ShouldBe($$"""[{"url":"{{(pathBase is "" ? "/" : pathBase)}}"}]""");
        Assert.Equal(HttpStatusCode.Unauthorized, (await app.Http.GetAsync($"{pathBase}/api/todos")).StatusCode);
    }

    [Theory]
    [InlineData(null, "/swagger/index.html")]
    [InlineData(null, "/swagger/v1/swagger.json")]
    [InlineData("/docs", "/swagger/index.html")]
    [InlineData("/swagger", "/swagger/v9/swagger.json")]
    [InlineData("/swagger", "/swagger/swagger-ui-nothing.js")]
    public async Task Nothing_is_served_elsewhere(string? path, string url)
    {
        await using var app = await TestApp.StartAsync(MapTodos, options => options.SwaggerPath = path);

        Assert.Equal(HttpStatusCode.NotFound, (await app.Http.GetAsync(url)).StatusCode);
    }

    [Theory]
    [InlineData("Development", HttpStatusCode.OK)]
    [InlineData("Staging", HttpStatusCode.NotFound)]
    [InlineData("Production", HttpStatusCode.NotFound)]
    public async Task By_default_only_Development_publishes_the_api(string environment, HttpStatusCode expected)
    {
        // Binding writes a property's own value back, which must not count as the application's choice.
        var unrelated = new ConfigurationBuilder().AddInMemoryCollection([new("MaxConnections", "9")]).Build();
        await using var app = await TestApp.StartAsync(MapTodos, unrelated.Bind, environment: environment);

        Assert.Equal(expected, (await app.Http.GetAsync("/swagger/index.html")).StatusCode);
        Assert.Equal(expected, (await app.Http.GetAsync("/swagger/v1/swagger.json")).StatusCode);
        Assert.Equal(expected, (await app.Http.GetAsync("/swagger/v1/asyncapi.json")).StatusCode);
    }

    [Fact]
    public async Task An_applications_own_page_at_the_root_gets_the_plugin_without_publishing_the_gateways()
    {
        await using var app = await TestApp.StartAsync(MapTodos, pipeline: app => app.UseGatewaySwaggerUI(ui =>
        {
            ui.RoutePrefix = "";
            ui.InjectStylesheet("own.css");
        }));

        var page = await app.Http.GetStringAsync("/index.html");

        Assert.Contains("data-prefixes=\"[&quot;./api/&quot;]\"", page);
        Assert.Contains("own.css", page);
        Assert.Contains("x-twinwire-snapshot", await app.Http.GetStringAsync("/twinwire-swagger.js"));
        Assert.Equal("1", await app.Http.GetStringAsync("/api/todos"));
        Assert.Equal(HttpStatusCode.NotFound, (await app.Http.GetAsync("/swagger/v1/swagger.json")).StatusCode);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("/docs")]
    public void A_path_set_before_AddGateway_outranks_the_default(string? path)
    {
        var builder = Host.CreateEmptyApplicationBuilder(new() { EnvironmentName = "Development" });
        builder.Services.Configure<GatewayOptions>(options => options.SwaggerPath = path).AddGateway();
        using var host = builder.Build();

        Assert.Equal(path, host.Services.GetRequiredService<IOptions<GatewayOptions>>().Value.SwaggerPath);
    }

    [Fact]
    public async Task The_page_can_show_a_supplied_document_beside_a_catch_all_route()
    {
        await using var app = await TestApp.StartAsync(
            api => api.Map("{**path}", () => "upstream"),
            options => options.SwaggerPath = "/_gateway/swagger",
            services => services.Configure<SwaggerUIOptions>(ui => ui.SwaggerEndpoint("../openapi.json", "Upstream")),
            prefix: "/");

        var script = await app.Http.GetStringAsync("/_gateway/swagger/index.js");

        Assert.Contains("../openapi.json", script);
        Assert.DoesNotContain("v1/swagger.json", script);
        Assert.Equal("upstream", await app.Http.GetStringAsync("/swagger/index.html"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("docs")]
    [InlineData("/docs/{id}")]
    public async Task A_bad_path_is_reported_at_start_up(string path)
    {
        var error = await Assert.ThrowsAsync<OptionsValidationException>(() =>
            TestApp.StartAsync(MapTodos, each => each.SwaggerPath = path));

        Assert.Contains("GatewayOptions.SwaggerPath", error.Message);
    }

    [Fact]
    public async Task Only_endpoints_below_a_prefix_are_published()
    {
        await using var app = await Documents.ServeAsync(MapTodos, pipeline: app =>
        {
            app.MapGet("/admin", () => 1);
            app.MapGet("/apiary", () => 1);
            app.MapGet("/{**page}", (string page) => 1);
            app.MapGet("/api/loose", () => 1);
            app.MapGet("/api/hidden", () => 1).ExcludeFromDescription();
            app.MapGroup("/v2").MapGateway("/api").On("more").Get(() => 1);
        });

        Assert.Equal(["/api/loose", "/api/todos", "/v2/api/more"], (await app.DocumentAsync())["paths"].Keys().Order());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task An_applications_own_set_up_keeps_all_its_endpoints_and_gains_the_filters(bool asMiddleware)
    {
        await using var app = await Documents.ServeAsync(
            MapTodos,
            services: services => services.AddSwaggerGen(swagger =>
            {
                swagger.SwaggerDoc("v1", new() { Title = "Own", Version = "7" });
                swagger.OperationFilter<Exclaim>();
            }),
            pipeline: app =>
            {
                _ = asMiddleware ? app.UseSwagger() : (object)app.MapSwagger();
                app.UseSwaggerUI(ui => ui.DocumentTitle = "Own page");
                app.MapGet("/admin", () => 1);
            });

        var document = await app.DocumentAsync();

        Assert.Equal("Own", (string?)document["info"]!["title"]);
        Assert.Equal(["200"], document.Operation("get", "/admin")["responses"].Keys());
        Assert.Equal("! (live)", (string?)document.Operation("get", "/api/todos")["summary"]);
        Assert.NotNull(document.Operation("get", "/api/todos")["x-twinwire-snapshot"]);
        Assert.Contains("Own page", await app.Http.GetStringAsync("/swagger/index.html"));
    }

    [Fact]
    public async Task Settings_apply_to_the_gateways_document_without_widening_it()
    {
        await using var app = await Documents.ServeAsync(
            MapTodos,
            services: services =>
                services.AddSwaggerGen(swagger => swagger.SwaggerDoc("v2", new() { Title = "Own", Version = "2" })),
            pipeline: app => app.MapGet("/admin", () => 1));

        Assert.Equal(["/api/todos"], (await app.DocumentAsync("/swagger/v2/swagger.json"))["paths"].Keys());
        Assert.Contains("v2/swagger.json", await app.Http.GetStringAsync("/swagger/index.js"));
    }

    [Fact]
    public async Task An_applications_own_document_stays_behind_its_fallback_policy()
    {
        await using var app = await Documents.ServeAsync(
            MapTodos, services: services => RequireSignIn(services.AddSwaggerGen()), pipeline: app => app.UseSwagger());

        Assert.Equal(HttpStatusCode.Unauthorized, (await app.Http.GetAsync("/swagger/v1/swagger.json")).StatusCode);
    }

    [Fact]
    public async Task An_applications_static_files_beside_the_page_are_still_served()
    {
        var folder = Directory.CreateTempSubdirectory();
        await File.WriteAllTextAsync(Path.Combine(folder.FullName, "theme.css"), "b{}");
        using (var files = new PhysicalFileProvider(folder.FullName))
        {
            await using var app = await Documents.ServeAsync(
                MapTodos, pipeline: app =>
                    app.UseStaticFiles(new StaticFileOptions { FileProvider = files, RequestPath = "/swagger" }));

            Assert.Equal("b{}", await app.Http.GetStringAsync("/swagger/theme.css"));
        }

        folder.Delete(recursive: true);
    }

    [Fact]
    public async Task A_host_without_WebApplication_gets_the_page_and_validation_too()
    {
        using var host = await new HostBuilder().ConfigureWebHost(web => web
            .UseEnvironment("Development")
            .UseKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0))
            .ConfigureServices(services => Orders.AddValidators(services.AddGateway().Services))
            .Configure(app => app.UseRouting().UseEndpoints(routes =>
            {
                routes.MapGateway();
                routes.MapPost("/api/orders", (Order order) => 1);
            }))).StartAsync();
        var addresses = host.Services.GetRequiredService<IServer>().Features.Get<IServerAddressesFeature>()!.Addresses;
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(addresses.Single()) };

        Assert.Contains("/api/orders", await http.GetStringAsync("/swagger/v1/swagger.json"));
        Assert.Equal(HttpStatusCode.BadRequest, (await http.PostAsJsonAsync("/api/orders", Orders.Bad)).StatusCode);
    }

    private static void MapTodos(RouteGroupBuilder api) => api.On("todos").Get(() => 1).Snapshot();

    private static void RequireSignIn(IServiceCollection services)
    {
        Tokens.AddTo(services);
        services.AddAuthorizationBuilder().SetFallbackPolicy(new AuthorizationPolicyBuilder().RequireAuthenticatedUser().Build());
    }

    private sealed class Exclaim : IOperationFilter
    {
        public void Apply(OpenApiOperation operation, OperationFilterContext context) => operation.Summary += "!";
    }
}
