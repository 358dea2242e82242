using Board;
using FluentValidation;
using Twinwire;

var builder = WebApplication.CreateBuilder(new WebApplicationOptions { Args = args, ContentRootPath = AppContext.BaseDirectory });

// A demo shows its API in every environment. Without this option, only Development would.
builder.Services.AddGateway(options => options.SwaggerPath = "/swagger")
    .DeclareEvent<Visitor>("online/arrived", "Somebody else has gone online, or taken a new name.");
builder.Services.AddValidatorsFromAssemblyContaining<NewTodo>();
builder.Services.AddSqlite<BoardDb>(BoardDb.ConnectionTo(builder.Configuration["Database"]));
builder.Services.AddSingleton<Exporter>();

var app = builder.Build();
app.UseFileServer();

// REST below /api, a socket at /api that reaches the same handlers, and Swagger UI at /swagger.
var api = app.MapGateway("/api");

// Snapshot makes a GET live. Everyone sees the same board, so Shared lets one read serve all who watch.
api.On("todos")
    .Get((BoardDb db, bool? done) => db.ListAsync(done), get => get.WithSummary("List the tasks"))
    .Post(async (NewTodo todo, BoardDb db) =>
    {
        // NewTodoValidator has already run.
        var added = await db.AddAsync(todo.Title);
        return TypedResults.Created($"/api/todos/{added.Id}", added);
    }, post => post.WithSummary("Add a task"))
    .Snapshot(live => live.Shared());

// A write refreshes its own path and those above it, so these keep the list current too.
api.On("todos/{id:int}")
    .Get((int id, BoardDb db) => db.FindAsync(id).OrNotFound(), get => get.WithSummary("Read a task"))
    .Put((int id, TodoReplacement todo, BoardDb db) => db.ChangeAsync(id, todo.Title, todo.Done).OrNotFound(),
        put => put.WithSummary("Replace a task"))
    .Patch((int id, TodoChange change, BoardDb db) => db.ChangeAsync(id, change.Title, change.Done).OrNotFound(),
        patch => patch.WithSummary("Rename, finish or reopen a task"))
    .Delete((int id, BoardDb db) => db.DeleteAsync(id).OrNotFound(), delete => delete.WithSummary("Delete a task"))
    .Snapshot(live => live.Shared());

// A note can run to megabytes. Clients move such a body to HTTP by themselves.
api.On("todos/{id:int}/note")
    .Get((int id, BoardDb db) => db.ReadNoteAsync(id).OrNotFound(), get => get.WithSummary("Read a task's note"))
    .Put((int id, Note note, BoardDb db) => db.WriteNoteAsync(id, note.Text).OrNotFound(),
        put => put.WithSummary("Save a task's note"))
    .Snapshot(live => live.Shared());

// Nothing writes to this path, so it names the one that it depends on.
api.On("stats")
    .Get((BoardDb db) => db.CountAsync(), get => get.WithSummary("Count the tasks"))
    .Snapshot(live => live.Shared().DependsOn("todos"));

// Presence is a room's members, watched as a snapshot. To require the caller's connection makes a handler socket-only.
api.On("online")
    .Get((IGateway gateway) => gateway.Room("board").ListAsync(), get => get.WithSummary("List who is online"))
    .Post(async (Visitor visitor, GatewayConnection me, IGateway gateway) =>
    {
        await me.JoinAsync("board", visitor);

        // A passing notice does no harm if it is missed, so it is an event.
        await gateway.Room("board").Except(me).SendAsync("online/arrived", visitor);
    }, post => post.WithSummary("Go online"))
    .Snapshot(live => live.Shared().DependsOnRoom("board"));

// An optional connection is null over HTTP, which has no progress. The token fires when the caller cancels.
api.On("exports").Post(async (Exporter exporter, BoardDb db, GatewayConnection? me, CancellationToken cancel) =>
{
    var export = await exporter.RunAsync(db, progress => me?.ReportProgress(progress), cancel);
    return TypedResults.Created(export.Url, export);
}, post => post.WithSummary("Export the board as CSV"));

api.On("exports/{id:guid}").Get((Guid id, Exporter exporter) => exporter.Download(id),
    get => get.WithSummary("Download one of the latest exports").Produces<string>(contentType: "text/csv"));

await app.MigrateDatabaseAsync();
app.PrintAddressesWhenStarted();
await app.RunAsync();
