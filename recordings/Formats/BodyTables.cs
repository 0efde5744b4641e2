using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Tables;

namespace SleepBench.Recordings.Formats;

/// <summary>Reads each of the body's tables into rows by recording, in order of time.</summary>
internal static class BodyTables
{
    private const double LatestS = SeriesBuilder.MostDays * 86_400.0;
    private static readonly string[] Breathing = ["breathing_rate_bpm", "breathing_rate", "respiratory_rate"];

    /// <summary>The name that a table with this header has in a findings folder; null if it is none of them.</summary>
    public static string? KindOf(Header header) =>
        header.Has("start_s") && header.Has("duration_s") && header.Has("type") ? BodyFiles.Events
        : header.Has("start_s") && header.Has("posture") ? BodyFiles.Postures
        : header.Has("start_s") && header.Has("apnea") ? BodyFiles.Minutes
        : header.Has("start_s", "time_s") && header.Has([.. BeatTable.Rates, .. Breathing, "sdnn_ms"]) && !BeatTable.HasIntervals(header)
            ? BodyFiles.Vitals
        : BeatTable.IsHeader(header) ? BodyFiles.Beats
        : null;

    public static Dictionary<string, List<double>> Beats(string path, ReadOptions options)
    {
        using var table = Table.Open(path, options, BeatTable.IsHeader, "beat times (time_s), or intervals (rr_s or rr_ms)");
        int time = table.Header.Find("time_s");
        return time == Header.Absent
            ? new() { [""] = [.. BeatTable.Read(path, options).TimesS] }
            : Read(table, () => Seconds(table, time), timeS => timeS, 0, "");
    }

    /// <summary>Rows by <c>start_s</c> are 30 s each. Rows by <c>time_s</c> are readings at any pace, which are averaged into such rows.</summary>
    public static Dictionary<string, List<VitalsRow>> Vitals(string path, ReadOptions options, bool isReference)
    {
        using var table = Table.Open(path, options, header => KindOf(header) == BodyFiles.Vitals, "the columns start_s and heart_rate_bpm");
        var header = table.Header;
        bool areReadings = !header.Has("start_s");
        int time = header.Require(areReadings ? "time_s" : "start_s");
        int[] columns =
        [
            header.Find(BeatTable.Rates),
            header.Find(Breathing),
            header.Find("sdnn_ms"),
            header.Find("cardiac_sqi"),
            header.Find("respiratory_sqi"),
        ];

        // Monitors write 0 when they have no reading. From a detector it is a claim, and is scored as one.
        double Value(int index) =>
            table.Number(columns[index]) is not { } value || (value == 0 && isReference && index < 2) ? double.NaN
            : value is >= 0 and < 1e6 ? value
            : throw table.Error(columns[index], "a number from 0, or an empty cell for no estimate");
        var rows = Read(
            table,
            () => new VitalsRow(Seconds(table, time), Value(0), Value(1), Value(2), new VitalsQuality(Value(3), Value(4))),
            row => row.StartS,
            areReadings ? 0 : VitalsRow.LengthS,
            "a row every 30 s. For readings at another pace, name the column time_s"
        );
        return areReadings ? rows.ToDictionary(one => one.Key, one => Averaged(one.Value)) : rows;
    }

    public static Dictionary<string, List<PostureSpan>> Postures(string path, ReadOptions options)
    {
        using var table = Table.OpenWithColumns(path, options, "start_s", "duration_s", "posture");
        var header = table.Header;
        var (start, duration, posture, curl) = (
            header.Require("start_s"),
            header.Require("duration_s"),
            header.Require("posture"),
            header.Find("curl")
        );
        var spans = Read(
            table,
            () =>
                (
                    Time: Span(table, start, duration),
                    Posture: Words.Key(table.Text(posture)) == "unknown" ? null : Word<Posture>(table, posture),
                    Curl: Words.Key(table.Text(curl)),
                    table.Line
                ),
            span => span.Time.StartS,
            0,
            ""
        );
        foreach (
            var (_, later) in spans
                .Values.SelectMany(rows => rows.Zip(rows.Skip(1)))
                .Where(pair => pair.First.Time.OverlapS(pair.Second.Time) > 0.01)
        )
        {
            throw table.ErrorAt(later.Line, "found a posture that overlaps another, expected one at a time");
        }

        return spans.ToDictionary(
            one => one.Key,
            one =>
                one.Value.Where(span => span.Posture is not null)
                    .Select(span => new PostureSpan(span.Time, new Pose(span.Posture!.Value, span.Curl == "fetal")))
                    .ToList()
        );
    }

    public static Dictionary<string, List<BodyEvent>> Events(string path, ReadOptions options)
    {
        using var table = Table.OpenWithColumns(path, options, "type", "start_s", "duration_s");
        var header = table.Header;
        var (type, start, duration) = (header.Require("type"), header.Require("start_s"), header.Require("duration_s"));
        var (kind, confidence) = (header.Find("kind"), header.Find("confidence"));
        var low = new EventDetail { Confidence = Confidence.Low };
        return Read(
            table,
            () =>
                new BodyEvent(
                    Word<BodyEventType>(table, type) ?? throw table.Error(type, "the type of the event"),
                    Span(table, start, duration),
                    table.Text(kind),
                    Words.Key(table.Text(confidence)) == "low" ? low : null
                ),
            one => one.Time.StartS,
            0,
            ""
        );
    }

    public static Dictionary<string, List<(double StartS, bool? Apneic)>> Minutes(string path, ReadOptions options)
    {
        using var table = Table.OpenWithColumns(path, options, "start_s", "apnea");
        var (start, apnea) = (table.Header.Require("start_s"), table.Header.Require("apnea"));
        bool? Call() =>
            Words.Key(table.Text(apnea)) switch
            {
                "true" => true,
                "false" => false,
                _ => table.Number(apnea) is not { } value ? null
                : value is 0 or 1 ? value == 1
                : throw table.Error(apnea, "0, 1 or an empty cell"),
            };
        return Read(table, () => (StartS: Seconds(table, start), Apneic: Call()), call => call.StartS, 60, "a row every 60 s");
    }

    private static Dictionary<string, List<T>> Read<T>(Table table, Func<T> row, Func<T, double> timeS, double leastStepS, string expected)
    {
        int recording = table.Header.Find(Table.RecordingColumns.Where(name => table.Header.Has(name)).Take(1));
        Dictionary<string, List<(T Row, long Line)>> rows = [];
        while (table.Read())
        {
            string name = TableWriter.Unguard(table.Text(recording));
            rows.TryAdd(name, []);
            rows[name].Add((row(), table.Line));
        }

        return rows.ToDictionary(
            one => one.Key,
            one =>
            {
                var ordered = one.Value.OrderBy(entry => timeS(entry.Row)).ToList();
                foreach (
                    var (before, after) in ordered
                        .Zip(ordered.Skip(1))
                        .Where(pair => timeS(pair.Second.Row) - timeS(pair.First.Row) < 0.99 * leastStepS)
                )
                {
                    throw table.ErrorAt(
                        after.Line,
                        Invariant($"found a row {timeS(after.Row) - timeS(before.Row):0.###} s after another, expected {expected}")
                    );
                }

                return ordered.ConvertAll(entry => entry.Row);
            }
        );
    }

    private static double Seconds(Table table, int column) =>
        table.Number(column) is { } timeS && Math.Abs(timeS) < LatestS ? timeS : throw table.Error(column, "seconds from the first sample");

    private static Interval Span(Table table, int start, int duration) =>
        table.Number(duration) is { } lengthS and >= 0 and < LatestS
            ? new Interval(0, lengthS).Shift(Seconds(table, start))
            : throw table.Error(duration, "a number of seconds from 0");

    private static T? Word<T>(Table table, int column)
        where T : struct, Enum =>
        Words.Key(table.Text(column)) is not { Length: > 0 } key ? null
        : Enum.TryParse(key, ignoreCase: true, out T word) && char.IsLetter(key[0]) ? word
        : throw table.Error(
            Words.Unknown(table.Header.Names[column], table.Text(column), Enum.GetValues<T>().Select(one => Words.Of(one)))
        );

    private static List<VitalsRow> Averaged(List<VitalsRow> readings) =>
        [
            .. readings
                .GroupBy(reading => Math.Floor(reading.StartS / VitalsRow.LengthS) * VitalsRow.LengthS)
                .Select(row =>
                {
                    double Mean(Func<VitalsRow, double> read) =>
                        row.Select(read).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();
                    return new VitalsRow(
                        row.Key,
                        Mean(one => one.HeartRateBpm),
                        Mean(one => one.BreathingRateBpm),
                        Mean(one => one.SdnnMs)
                    );
                }),
        ];
}
