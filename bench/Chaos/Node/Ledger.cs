using Microsoft.Data.Sqlite;

namespace Chaos;

internal sealed record Row(long Id, string Name);

/// <summary>A bucket as clients watch it. Its count only ever grows.</summary>
internal sealed record Bucket(long Count, List<Row> Latest, string Padding);

/// <summary>The database that all nodes share. Nothing in it is unique, so a write that runs twice leaves two rows.</summary>
internal sealed class Ledger(string path)
{
    private const int LatestRows = 10;

    // Some buckets are larger than a socket message should be, so that their values are downloaded and then patched.
    private const int LargeEvery = 10;
    private static readonly string LargePadding = new('x', 70_000);

    public void Create() => Query(
        "PRAGMA journal_mode = WAL; CREATE TABLE writes (id INTEGER PRIMARY KEY, bucket INTEGER, name TEXT);"
        + "CREATE INDEX by_bucket ON writes (bucket, id)",
        _ => 0);

    public long Insert(int bucket, string name) => Query(
        "PRAGMA synchronous = NORMAL; INSERT INTO writes (bucket, name) VALUES ($0, $1) RETURNING id",
        row => row.GetInt64(0),
        bucket,
        name)[0];

    /// <summary>One statement, so that the count and the rows are of the same moment.</summary>
    public Bucket Read(int bucket)
    {
        var rows = Query(
            "SELECT id, name, (SELECT count(*) FROM writes WHERE bucket = $0) "
            + "FROM writes WHERE bucket = $0 ORDER BY id DESC LIMIT $1",
            row => (Row: new Row(row.GetInt64(0), row.GetString(1)), Count: row.GetInt64(2)),
            bucket,
            LatestRows);
        return new(rows.FirstOrDefault().Count, rows.ConvertAll(each => each.Row), bucket % LargeEvery == 0 ? LargePadding : "");
    }

    public List<Row> All() => Query("SELECT id, name FROM writes", row => new Row(row.GetInt64(0), row.GetString(1)));

    private List<T> Query<T>(string sql, Func<SqliteDataReader, T> read, params object[] values)
    {
        using var connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path }.ToString());
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        for (var i = 0; i < values.Length; i++)
        {
            command.Parameters.AddWithValue($"${i}", values[i]);
        }

        using var reader = command.ExecuteReader();
        var rows = new List<T>();
        while (reader.Read())
        {
            rows.Add(read(reader));
        }

        return rows;
    }
}
