using System.Buffers.Binary;
using Microsoft.Data.Sqlite;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Storage;

/// <summary>One of our kinds of SQLite file.</summary>
/// <param name="Name">For messages.</param>
/// <param name="ApplicationId">Four letters, in the header field that SQLite keeps for saying whose file it is.</param>
/// <param name="SchemaVersion">The newest that can be read.</param>
/// <param name="Schema">The SQL that makes its tables.</param>
internal sealed record StoreKind(string Name, int ApplicationId, int SchemaVersion, Func<string> Schema)
{
    /// <summary>The SQL that adds what a file of an earlier version lacks. It may only create tables.</summary>
    public Func<long, string>? TablesSince { get; init; }
}

/// <summary>One transaction on a store. Nothing is changed unless it is committed, and a file that is not ours is never opened.</summary>
internal sealed class StoreFile : IDisposable
{
    public const int SchemaVersion = 2;
    public const string FindingsAreSafe = "The findings were written; 'sleepbench detect --store' can store them later";

    // Writers take turns, and are waited for. A reader may hold the file all day. A write-ahead log would get past it, but would leave
    // the newest rows in a second file, and does not work on a network drive or in a read-only folder.
    private const int WaitForReadersS = 2;
    private const int Busy = 5;

    private static readonly StoreKind Nights = new("store", 0x536C426E, SchemaVersion, NightSchema.Whole)
    {
        TablesSince = NightSchema.Since,
    };

    private readonly SqliteConnection connection;
    private readonly SqliteTransaction transaction;
    private readonly Dictionary<string, SqliteCommand> commands = [];

    private StoreFile(SqliteConnection connection, string path, StoreKind kind, bool isReading)
    {
        this.connection = connection;
        connection.Open();
        transaction = connection.BeginTransaction(deferred: isReading);

        // The header was read without a lock, and a write-ahead log may hold a newer one.
        if (Rows("SELECT count(*) FROM sqlite_schema")[0][0] is 0L)
        {
            Run(Invariant($"{kind.Schema()} PRAGMA application_id = {kind.ApplicationId}; PRAGMA user_version = {kind.SchemaVersion};"));
        }

        CheckIdentity(path, kind, (long)Rows("PRAGMA application_id")[0][0]!, (long)Rows("PRAGMA user_version")[0][0]!);
        Upgrade(kind, isReading);
    }

    /// <summary>Refuses a file that is not a store that this version can write, by its header alone.</summary>
    public static void Check(string path, StoreKind? kind = null)
    {
        if (Directory.Exists(path) || (File.Exists(path) && new FileInfo(path).Length > 0))
        {
            byte[] header = InputFile.Head(path, 100);

            // A process killed during the very first write leaves a blank header, and a journal that undoes the write.
            if (File.Exists(path + "-journal") && !header.AsSpan().ContainsAnyExcept((byte)0))
            {
                return;
            }

            bool isSqlite = header.Length == 100 && header.AsSpan().StartsWith("SQLite format 3\0"u8);
            CheckIdentity(
                path,
                kind ?? Nights,
                isSqlite ? BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(68)) : 0,
                isSqlite ? BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(60)) : 0
            );
        }
    }

    /// <summary>Does some work in one transaction, creating the store if there is none.</summary>
    /// <param name="path">The store.</param>
    /// <param name="work">What to do.</param>
    /// <param name="kind">Null for a store of nights.</param>
    /// <param name="afterBusy">What the user can do if another program holds the file.</param>
    public static T Transact<T>(string path, Func<StoreFile, T> work, StoreKind? kind = null, string? afterBusy = null) =>
        Use(path, work, kind, isReading: false, afterBusy);

    /// <summary>Takes no write lock, so the file may be read-only, or in use by a writer.</summary>
    public static T Read<T>(string path, Func<StoreFile, T> work, StoreKind? kind = null) => Use(path, work, kind, isReading: true);

    private static T Use<T>(string path, Func<StoreFile, T> work, StoreKind? kind, bool isReading, string? afterBusy = null)
    {
        Check(path, kind);
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        using var connection = new SqliteConnection(
            new SqliteConnectionStringBuilder
            {
                DataSource = Path.GetFullPath(path),
                ForeignKeys = true,
                Pooling = false,
            }.ToString()
        );
        try
        {
            using var store = new StoreFile(connection, path, kind ?? Nights, isReading);
            var result = work(store);
            connection.DefaultTimeout = WaitForReadersS;
            store.transaction.Commit();
            return result;
        }
        catch (SqliteException error) when (error.SqliteErrorCode == Busy)
        {
            throw new InputException(
                path,
                $"another program has the {(kind ?? Nights).Name} locked, so it was left as it was. Close that program, or end its "
                    + $"transaction{(afterBusy is null ? "" : ". " + afterBusy)}"
            );
        }
        catch (SqliteException error)
        {
            throw new InputException(path, $"the store cannot be used, and was left as it was: {Words.Printable(error.Message)}");
        }
    }

    /// <summary>Runs SQL whose values are <c>$0</c>, <c>$1</c> and so on. NaN is NULL, and a word is spelled as in files.</summary>
    public void Run(string sql, params object?[] values) => Bind(sql, values).ExecuteNonQuery();

    public void Insert(string table, params object?[] values) =>
        Run($"INSERT OR REPLACE INTO {table} VALUES ({string.Join(", ", values.Select((_, index) => Invariant($"${index}")))})", values);

    public List<object?[]> Rows(string sql, params object?[] values)
    {
        using var reader = Bind(sql, values).ExecuteReader();
        List<object?[]> rows = [];
        while (reader.Read())
        {
            rows.Add([
                .. Enumerable.Range(0, reader.FieldCount).Select(column => reader.IsDBNull(column) ? null : reader.GetValue(column)),
            ]);
        }

        return rows;
    }

    public void Dispose()
    {
        foreach (var command in commands.Values)
        {
            command.Dispose();
        }

        transaction.Dispose();
    }

    private static void CheckIdentity(string path, StoreKind kind, long applicationId, long version)
    {
        if (applicationId != kind.ApplicationId || version < 1)
        {
            throw new InputException(path, $"already exists and is not a SleepBench {kind.Name}, so it was left untouched");
        }

        if (version > kind.SchemaVersion)
        {
            throw new InputException(
                path,
                Invariant($"found schema version {version}, expected {kind.SchemaVersion} or lower; a newer SleepBench wrote it, ")
                    + "and it was left untouched"
            );
        }
    }

    // A reader leaves the file as it is, and sees the newer tables as empty ones.
    private void Upgrade(StoreKind kind, bool isReading)
    {
        long version = (long)Rows("PRAGMA user_version")[0][0]!;
        if (version < kind.SchemaVersion && kind.TablesSince?.Invoke(version) is { } sql)
        {
            string mark = Invariant($"PRAGMA user_version = {kind.SchemaVersion};");
            Run(isReading ? sql.Replace("CREATE TABLE", "CREATE TEMP TABLE") : sql + mark);
        }
    }

    private SqliteCommand Bind(string sql, object?[] values)
    {
        if (!commands.TryGetValue(sql, out var command))
        {
            command = commands[sql] = new SqliteCommand(sql, connection, transaction);
        }

        command.Parameters.Clear();
        foreach (var (index, value) in values.Index())
        {
            command.Parameters.AddWithValue(
                Invariant($"${index}"),
                value switch
                {
                    null or double.NaN => DBNull.Value,
                    Enum word => Words.Of(word),
                    _ => value,
                }
            );
        }

        return command;
    }
}
