using System.Text.Json;
using Microsoft.Data.Sqlite;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Pod;

/// <summary>
/// Reads the <c>vitals</c> and <c>sleep_records</c> of free-sleep's SQLite database. It works on a copy, because SQLite makes files
/// beside a database with a write-ahead log even when it only reads, and because the original may be gzipped.
/// </summary>
internal sealed class FreeSleepDatabase(string path, SqliteConnection connection, ReadOptions options)
{
    private const int MaxRows = 10_000_000;
    private const int MaxIntervalsChars = 1_000_000;

    private long unusableRows;
    private long untoldExits;

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options)
    {
        if (!head.StartsWith("SQLite format 3\0"u8))
        {
            return null;
        }

        var folder = InputFile.Guard(path, () => Leftovers.NewFolder());
        try
        {
            string copy = Path.Combine(folder.FullName, "copy.db");

            // The newest nights may be only in the log, which lies beside the real file, and may have been packed with it.
            string real = File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path;
            string plain = real.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? real[..^3] : real;
            InputFile.Guard(path, () => Copy(path, copy));
            foreach (string suffix in (string[])["-wal", "-journal"])
            {
                if (Array.Find([real + suffix, plain + suffix + ".gz", plain + suffix], File.Exists) is { } log)
                {
                    InputFile.Guard(path, () => Copy(log, copy + suffix));
                }
            }

            using var connection = new SqliteConnection(
                new SqliteConnectionStringBuilder { DataSource = copy, Pooling = false }.ToString()
            );
            connection.Open();
            return new FreeSleepDatabase(path, connection, options).TryRead();
        }
        catch (SqliteException error)
        {
            // Other formats are SQLite too, and their readers can say more.
            return head.IndexOf("entered_bed_at"u8) < 0
                ? null
                : throw new InputException(path, $"found a damaged free-sleep database ({Words.Printable(error.Message)})");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static long Copy(string from, string to)
    {
        using var source = InputFile.Open(from);
        using var target = File.Create(to);
        source.CopyTo(target);
        return target.Length;
    }

    private static Side? SideOf(object cell) =>
        Words.Key(cell as string ?? "") switch
        {
            "left" => Side.Left,
            "right" => Side.Right,
            _ => null,
        };

    /// <summary>Unix seconds. Milliseconds and ISO text, as SQLite's clients store a date, are taken too.</summary>
    private static long? TimeOf(object? cell)
    {
        double unixS = cell switch
        {
            long whole => whole,
            double number => number,
            string text when !Timestamp.NeedsOrder(text) && Timestamp.Parse(text, null) is { } stamp => (
                stamp.Local - stamp.Offset.GetValueOrDefault() - DateTime.UnixEpoch
            ).TotalSeconds,
            _ => double.NaN,
        };
        return PodTimeline.IsBelievable(unixS) ? (long)unixS
            : PodTimeline.IsBelievable(unixS / 1000) ? (long)(unixS / 1000)
            : null;
    }

    // Zero is how free-sleep says that it has no estimate yet.
    private static double EstimateOf(object cell) =>
        cell switch
        {
            long whole and > 0 => whole,
            double number and > 0 and < double.PositiveInfinity => number,
            _ => double.NaN,
        };

    private static List<Interval>? IntervalsOf(object cell)
    {
        static long? Edge(JsonElement edge) => TimeOf(edge.ValueKind == JsonValueKind.Number ? edge.GetDouble() : edge.ToString());
        try
        {
            var pairs = cell is string { Length: <= MaxIntervalsChars } json
                ? JsonSerializer.Deserialize<List<JsonElement[]?>>(json)
                : null;
            var intervals = pairs?.ConvertAll(pair =>
                pair is [var first, var last] && Edge(first) is { } fromS && Edge(last) is { } toS && toS >= fromS
                    ? new Interval(fromS, toS)
                    : (Interval?)null
            );
            return intervals?.Contains(null) == false ? [.. intervals.OfType<Interval>()] : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private OpenedFile? TryRead()
    {
        // Without writable_schema, SQLite refuses all of a file that was cut short.
        using (
            var lenient = new SqliteCommand(
                "PRAGMA writable_schema = ON; PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON",
                connection
            )
        )
        {
            lenient.ExecuteNonQuery();
        }

        var vitals = Rows("vitals", ["side", "timestamp", "heart_rate"], "breathing_rate", "hrv");
        var sleeps = Rows("sleep_records", ["side", "entered_bed_at", "left_bed_at"], "not_present_intervals");
        if (vitals is null && sleeps is null)
        {
            return null;
        }

        var readings = Usable(vitals, ReadingOf);
        var stays = Usable(sleeps, StayOf);
        var builder = new FreeSleepNights(path, options, hasVitals: vitals is not null);
        List<DeviceNight> nights =
        [
            .. Enum.GetValues<Side>()
                .Where(side => (options.Side ?? side) == side)
                .SelectMany(side => builder.Of(side, stays[side], readings[side]))
                .OrderBy(night => night.Recording.Clock.Start),
        ];
        if (nights.Count == 0)
        {
            string where = options.Side is { } side ? $" for the {Words.Of(side)} side" : "";
            throw new InputException(path, $"found a free-sleep database with no usable rows{where}, expected vitals or sleep records");
        }

        if (unusableRows > 0)
        {
            Warn($"skipped {Words.Count(unusableRows, "row")} with no side, a date outside 2015 to 2059, or an impossible time in bed");
        }

        if (untoldExits > 0)
        {
            Warn($"the bed exits of {Words.Count(untoldExits, "sleep record")} cannot be read");
        }

        return new OpenedFile("free-sleep", FileNames.Stem(path), nights[0].Recording.Clock)
        {
            DurationS = builder.DurationS,
            Nights = nights,
        };
    }

    private static FreeSleepReading? ReadingOf(object[] row) =>
        TimeOf(row[1]) is { } timeS ? new FreeSleepReading(timeS, EstimateOf(row[2]), EstimateOf(row[3]), EstimateOf(row[4])) : null;

    private FreeSleepStay? StayOf(object[] row)
    {
        if (TimeOf(row[1]) is not { } fromS || TimeOf(row[2]) is not { } toS || toS - fromS is <= 0 or > FreeSleepNights.LongestStayS)
        {
            return null;
        }

        var absences = IntervalsOf(row[3]);
        untoldExits += absences is null ? 1 : 0;
        return new FreeSleepStay(new Interval(fromS, toS), absences);
    }

    private Dictionary<Side, List<T>> Usable<T>(IEnumerable<object[]>? rows, Func<object[], T?> parse)
        where T : struct
    {
        var bySide = Enum.GetValues<Side>().ToDictionary(side => side, _ => new List<T>());
        foreach (object[] row in rows ?? [])
        {
            var side = SideOf(row[0]);
            if (side is not null && (options.Side ?? side) != side)
            {
                continue;
            }

            if (side is not null && parse(row) is { } parsed)
            {
                bySide[side.Value].Add(parsed);
            }
            else
            {
                unusableRows++;
            }
        }

        return bySide;
    }

    /// <summary>Null unless a table stores the needed columns. A view or a computed column could run for ever.</summary>
    private IEnumerable<object[]>? Rows(string table, string[] needed, params string[] optional)
    {
        using var command = new SqliteCommand(
            $"SELECT lower(name) FROM pragma_table_info((SELECT name FROM sqlite_schema WHERE name = '{table}' AND "
                + "rootpage > 0 AND sql LIKE 'CREATE TABLE%'))",
            connection
        );
        HashSet<string> columns = [];
        using (var names = command.ExecuteReader())
        {
            while (names.Read())
            {
                columns.Add(names.GetString(0));
            }
        }

        return columns.IsSupersetOf(needed)
            ? Select(table, [.. needed, .. optional.Select(name => columns.Contains(name) ? name : "NULL")])
            : null;
    }

    private IEnumerable<object[]> Select(string table, string[] columns)
    {
        using var command = new SqliteCommand($"SELECT {string.Join(", ", columns)} FROM {table} NOT INDEXED", connection);
        SqliteDataReader? reader = null;
        for (long count = 0; ; count++)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            Swelling.Count(path, count, "rows");
            var row = new object[columns.Length];
            try
            {
                reader ??= command.ExecuteReader();
                if (!reader.Read())
                {
                    break;
                }

                reader.GetValues(row);
            }
            catch (SqliteException)
            {
                Warn($"the table {table} is damaged; kept its first {Words.Count(count, "row")}");
                break;
            }

            yield return count < MaxRows
                ? row
                : throw new InputException(path, Invariant($"found over {MaxRows:N0} rows in {table}, expected fewer"));
        }
    }

    private void Warn(string message) => options.Warn($"{Path.GetFileName(path)}: {message}");
}
