using System.Text;
using Microsoft.AspNetCore.Http.HttpResults;

namespace Board;

/// <summary>
/// Writes the board to a CSV file. With its notes a board can be far larger than a socket reply may be, so the reply only names
/// the file, and the browser downloads it by HTTP.
/// </summary>
internal sealed class Exporter(IConfiguration settings, IHostEnvironment host) : IDisposable
{
    private const int FilesKept = 10;

    private readonly DirectoryInfo _folder = new(Path.Combine(host.ContentRootPath, settings["Exports"] ?? "exports"));

    // One export at a time bounds the memory in use, and no file is cleared away while it is being written.
    private readonly SemaphoreSlim _turn = new(1);

    public async Task<Export> RunAsync(BoardDb db, Action<ExportProgress> report, CancellationToken cancel)
    {
        await _turn.WaitAsync(cancel);
        try
        {
            MakeRoom();
            var id = Guid.NewGuid();
            try
            {
                return new Export($"/api/exports/{id}", await WriteAsync(PathOf(id), db, report, cancel));
            }
            catch
            {
                File.Delete(PathOf(id));
                throw;
            }
        }
        finally
        {
            _turn.Release();
        }
    }

    public Results<PhysicalFileHttpResult, NotFound> Download(Guid id) => File.Exists(PathOf(id))
        ? TypedResults.PhysicalFile(PathOf(id), "text/csv; charset=utf-8", "board.csv")
        : TypedResults.NotFound();

    public void Dispose() => _turn.Dispose();

    private static async Task<int> WriteAsync(string path, BoardDb db, Action<ExportProgress> report, CancellationToken cancel)
    {
        // This encoding writes a byte order mark, without which Excel does not take the file for UTF-8.
        await using var file = new StreamWriter(path, append: false, Encoding.UTF8, bufferSize: 64 * 1024);
        await file.WriteAsync(Csv.Row("Title", "Done", "Note").AsMemory(), cancel);

        var written = 0;
        await foreach (var (row, total) in db.ReadAll().WithCancellation(cancel))
        {
            await file.WriteAsync(Csv.Row(row.Title, row.Done ? "yes" : "no", row.Note).AsMemory(), cancel);
            written++;

            // A bar has no use for more than about a hundred steps.
            if (written % Math.Max(total / 100, 1) == 0 || written == total)
            {
                report(new ExportProgress(written, total));
            }
        }

        return written;
    }

    private void MakeRoom()
    {
        _folder.Create();
        foreach (var old in _folder.GetFiles("board-*.csv").OrderByDescending(file => file.LastWriteTimeUtc).Skip(FilesKept - 1))
        {
            old.Delete();
        }
    }

    private string PathOf(Guid id) => Path.Combine(_folder.FullName, $"board-{id}.csv");
}
