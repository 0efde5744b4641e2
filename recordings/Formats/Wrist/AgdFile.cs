using System.Globalization;
using Microsoft.Data.Sqlite;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>ActiLife's AGD, as version 6 writes it: SQLite, with the epoch in <c>settings</c> and a row of <c>data</c> for each.</summary>
internal static class AgdFile
{
    private static readonly (string Name, string Unit)[] Known =
    [
        ("axis1", "counts"),
        ("axis2", "counts"),
        ("axis3", "counts"),
        ("steps", "steps"),
        ("lux", "lux"),
    ];

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options)
    {
        if (!head.StartsWith("SQLite format 3\0"u8))
        {
            return null;
        }

        var losses = new Losses();
        string? copy = null;
        try
        {
            using (var stream = InputFile.Open(path))
            {
                if (!stream.CanSeek)
                {
                    copy = Leftovers.NewName(Path.GetTempPath());
                    Unpack(stream, copy, path, losses, options.Cancellation);
                }
            }

            // Immutable, so that SQLite takes no lock and leaves no journal beside the user's file.
            string escaped = Path.GetFullPath(copy ?? path).Replace("%", "%25").Replace("?", "%3F").Replace("#", "%23");
            using var connection = new SqliteConnection(
                new SqliteConnectionStringBuilder
                {
                    DataSource = $"file:{escaped}?immutable=1",
                    Mode = SqliteOpenMode.ReadOnly,
                    Pooling = false,
                }.ToString()
            );
            connection.Open();
            return Read(connection, path, copy ?? path, options, losses);
        }
        catch (SqliteException error)
        {
            throw new InputException(
                path,
                Invariant($"found an SQLite database that is damaged (error {error.SqliteErrorCode}), expected a whole one")
            );
        }
        finally
        {
            if (copy is not null)
            {
                File.Delete(copy);
            }
        }
    }

    private static void Unpack(Stream stream, string copy, string path, Losses losses, CancellationToken cancellation)
    {
        using var source = new ByteWindow(stream, path, losses, cancellation);
        using var target = File.OpenWrite(copy);
        while (source.Peek(ByteWindow.LongestPeek) is { Length: > 0 } bytes)
        {
            target.Write(bytes);
            source.Skip(bytes.Length);
        }
    }

    private static OpenedFile? Read(SqliteConnection connection, string path, string unpacked, ReadOptions options, Losses losses)
    {
        // The first pragma lets a file that is cut short be opened. Views are left alone, since one can run for ever.
        _ = Texts(connection, "PRAGMA writable_schema = ON; PRAGMA trusted_schema = OFF");
        var tables = Texts(connection, "SELECT lower(name) FROM sqlite_schema WHERE sql LIKE 'CREATE TABLE%'");
        if (!tables.Contains("data") || !tables.Contains("settings"))
        {
            return null;
        }

        var columns = Texts(connection, "SELECT lower(name) FROM pragma_table_xinfo('data') WHERE NOT hidden");
        if (!columns.Contains("datatimestamp") || !columns.Contains("axis1"))
        {
            return null;
        }

        string stated = Texts(connection, "SELECT settingValue FROM settings WHERE lower(settingName) = 'epochlength'").FirstOrDefault("");
        if (!int.TryParse(stated, CultureInfo.InvariantCulture, out int epochS) || epochS is < 1 or > 3600)
        {
            throw new InputException(path, $"found an AGD with the epoch length {Words.Quote(stated)}, expected 1 to 3,600 s");
        }

        (int Column, string Name, string Unit)[] channels =
        [
            .. Known.Where(one => columns.Contains(one.Name)).Select((one, column) => (column, one.Name, one.Unit)),
        ];
        int timeColumn = columns.IndexOf("datatimestamp");
        int[] positions = [.. channels.Select(one => columns.IndexOf(one.Name))];
        EpochRow? Parse(object?[] row) =>
            row.Length == columns.Count && row[timeColumn] is long ticks && DeviceClock.FromTicks(ticks) is { } timeS
                ? new EpochRow(timeS, Array.ConvertAll(positions, column => Count(row[column])))
                : null;
        List<EpochRow?>? rows;
        try
        {
            rows = SqliteLeaves.IsCutShort(unpacked) ? null : [.. Selected(connection, path, options.Cancellation).Select(Parse)];
        }
        catch (SqliteException)
        {
            rows = null;
        }

        if (rows is null)
        {
            rows =
            [
                .. SqliteLeaves
                    .Rows(unpacked, columns.Count, options.Cancellation)
                    .Select(Parse)
                    .Where(row => row is not null)
                    .OrderBy(row => row!.Value.TimeS),
            ];
            losses.Note(
                $"the database is damaged or cut short; {Words.Count(rows.Count, "epoch")} could be recovered, and any others are lost"
            );
        }
        else if (rows.Contains(null))
        {
            losses.Skip("row", "with no valid time", rows.Count(row => row is null));
        }

        var grid = new EpochGrid(path, epochS, channels.Length, rows.OfType<EpochRow>(), losses);
        string name = FileNames.Stem(path);
        var clock = DeviceClock.Starting(grid.StartS, grid.DurationS, options);
        losses.Report(path, options);
        return new OpenedFile("agd", name, clock) { Signals = grid.Series(name, clock, channels) };
    }

    private static IEnumerable<object?[]> Selected(SqliteConnection connection, string path, CancellationToken cancellation)
    {
        using var command = new SqliteCommand("SELECT * FROM data NOT INDEXED", connection);
        using var reader = command.ExecuteReader();
        for (long count = 1; reader.Read(); count++)
        {
            Swelling.Count(path, count, "rows");
            cancellation.ThrowIfCancellationRequested();
            var row = new object[reader.FieldCount];
            reader.GetValues(row);
            yield return row;
        }
    }

    private static float Count(object? cell) =>
        cell switch
        {
            double real and >= 0 and <= 1e9 => (float)real,
            long whole and >= 0 and <= 1_000_000_000 => whole,
            _ => float.NaN,
        };

    private static List<string> Texts(SqliteConnection connection, string sql)
    {
        using var command = new SqliteCommand(sql, connection);
        using var reader = command.ExecuteReader();
        List<string> texts = [];
        while (texts.Count < 1000 && reader.Read())
        {
            texts.Add(reader.IsDBNull(0) ? "" : reader.GetString(0));
        }

        return texts;
    }
}
