using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;

namespace Board;

/// <summary>
/// The board's data. Each write is one statement, so two people who change one task do not undo each other's members.
/// After changing the model, run <c>EfTools=true dotnet ef migrations add NAME --output-dir Data/Migrations</c>.
/// </summary>
internal sealed class BoardDb(DbContextOptions<BoardDb> options) : DbContext(options)
{
    public DbSet<TodoRow> Todos => Set<TodoRow>();

    public static string ConnectionTo(string? path)
    {
        // SQLite takes an empty name for a temporary database, which would lose every task.
        ArgumentException.ThrowIfNullOrWhiteSpace(path, "Database");
        var file = new FileInfo(path);
        file.Directory!.Create();
        return new SqliteConnectionStringBuilder { DataSource = file.FullName }.ToString();
    }

    public Task<List<Todo>> ListAsync(bool? done) =>
        WithoutNotes(Todos.Where(row => done == null || row.Done == done).OrderBy(row => row.Id)).ToListAsync();

    public Task<Todo?> FindAsync(int id) => WithoutNotes(Row(id)).SingleOrDefaultAsync();

    public async Task<Todo> AddAsync(string title)
    {
        var row = Todos.Add(new TodoRow { Title = title.Trim() }).Entity;
        await SaveChangesAsync();
        return new Todo(row.Id, row.Title, row.Done, row.HasNote);
    }

    public async Task<Todo?> ChangeAsync(int id, string? title, bool? done)
    {
        title = title?.Trim();
        await Row(id).ExecuteUpdateAsync(set => set
            .SetProperty(row => row.Title, row => title ?? row.Title)
            .SetProperty(row => row.Done, row => done ?? row.Done));
        return await FindAsync(id);
    }

    public async Task<bool> DeleteAsync(int id) => await Row(id).ExecuteDeleteAsync() > 0;

    public Task<Note?> ReadNoteAsync(int id) => Row(id).Select(row => new Note(row.Note)).SingleOrDefaultAsync();

    public async Task<bool> WriteNoteAsync(int id, string text) => await Row(id).ExecuteUpdateAsync(set => set
        .SetProperty(row => row.Note, text)
        .SetProperty(row => row.HasNote, text.Length > 0)) > 0;

    public async Task<Stats> CountAsync()
    {
        var counts = await Todos.GroupBy(row => row.Done)
            .Select(group => new { Done = group.Key, Count = group.Count() })
            .ToDictionaryAsync(group => group.Done, group => group.Count);
        var (open, done) = (counts.GetValueOrDefault(false), counts.GetValueOrDefault(true));
        return new Stats(open + done, open, done);
    }

    /// <summary>Streams every row with the count of all. It is one statement, so writes meanwhile change neither.</summary>
    public IAsyncEnumerable<(TodoRow Row, int Total)> ReadAll() =>
        Todos.AsNoTracking().OrderBy(row => row.Id).Select(row => ValueTuple.Create(row, Todos.Count())).AsAsyncEnumerable();

    private static IQueryable<Todo> WithoutNotes(IQueryable<TodoRow> rows) =>
        rows.Select(row => new Todo(row.Id, row.Title, row.Done, row.HasNote));

    private IQueryable<TodoRow> Row(int id) => Todos.Where(row => row.Id == id);
}
