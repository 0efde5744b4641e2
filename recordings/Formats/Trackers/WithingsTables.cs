using System.Text.RegularExpressions;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>The tables of Withings' account export.</summary>
internal static partial class WithingsTables
{
    private const double LongestReadingS = 600;

    private static readonly string[] FromWords = ["from", "von", "de", "du", "desde", "da", "dal", "van", "od", "fra", "från"];

    // In the order in which the export has them, after the two times.
    private static readonly string[][] StageWords =
    [
        ["light", "leicht", "léger", "ligero", "leggero", "licht"],
        ["deep", "tief", "profond", "profundo", "profondo", "diep"],
        ["rem", "paradoxal"],
        ["awake", "wach", "éveillé", "despierto", "sveglio", "wakker"],
    ];

    /// <summary>Every series has the same three columns, so only the file's name says what it holds.</summary>
    public static bool IsSeries(string fileName, Header header) => SeriesName().IsMatch(fileName) && IsSeries(header);

    /// <summary>The header of <c>sleep.csv</c> is translated in part. Its four durations keep their places and their unit.</summary>
    public static bool IsSummary(Header header) =>
        header.Names.Count >= 6
        && (FromWords.Contains(Words.Key(header.Names[0])) || header.Has("Duration to wake up (s)"))
        && !header.Has(Table.RecordingColumns)
        && header.Names.Skip(2).Take(4).All(name => name.Contains('(') && name.EndsWith(')'))
        && header.Names.Any(name => name.EndsWith("(s)", StringComparison.OrdinalIgnoreCase));

    /// <summary>The heart and breathing rates that lie beside a file of states, from the same device.</summary>
    public static IEnumerable<string> Siblings(string path)
    {
        var own = SeriesName().Match(Path.GetFileName(path)).Groups;
        return !own["states"].Success
            ? []
            : Directory
                .GetFiles(Path.GetDirectoryName(path) is [_, ..] folder ? folder : ".")
                .Where(file =>
                    SeriesName().Match(Path.GetFileName(file)) is { Success: true, Groups: var other }
                    && !other["states"].Success
                    && ((string[])["before", "device", "after"]).All(part => other[part].Value == own[part].Value)
                )
                .Select(file => Path.Combine(Path.GetDirectoryName(path)!, Path.GetFileName(file)));
    }

    /// <summary>Each row has a start, and lists of durations and values that follow each other from there.</summary>
    public static void ReadSeries(ExportFile file, TrackerLog log)
    {
        var name = SeriesName().Match(file.Name).Groups;
        var device = log.Device(Withings.Format, name["device"].Value);
        static string[] Items(string? list) => (list ?? "").Trim('[', ']').Split([',', ';'], StringSplitOptions.TrimEntries);
        file.ReadRows(log.Options, IsSeries, row =>
        {
            var start = row.Time("start").In(log.Options.TimeZone);
            var (durations, values) = (Items(row.Text("duration")), Items(row.Text("value")));
            if (durations.Length != values.Length)
            {
                throw row.Error(
                    $"found {Words.Count(durations.Length, "duration")} and {Words.Count(values.Length, "value")}, expected as many"
                );
            }

            foreach (var (duration, value) in durations.Zip(values).Where(item => item is not ("", "")))
            {
                if (!Numbers.TryParsePlain(duration, out double durationS) || durationS is < 0 or > TrackerRow.LongestS)
                {
                    throw row.Error(["duration"], "a list of seconds such as [60,60]");
                }

                if (name["states"].Success)
                {
                    device.Samples.Add(new StageSample(start, durationS, log.StageOf(value, Withings.States)));
                }
                else if (!Numbers.IsMissing(value))
                {
                    double rateBpm = Numbers.TryParsePlain(value, out double number)
                        ? number
                        : throw row.Error(["value"], "a list of rates");
                    Withings.AddVital(log, device, start, Math.Min(durationS, LongestReadingS), rateBpm, name["heart"].Success);
                }

                start = start.Plus(durationS);
            }
        });
    }

    public static void ReadSummary(ExportFile file, TrackerLog log)
    {
        string[]? stages = null;
        file.ReadRows(log.Options, IsSummary, row =>
        {
            var names = row.Table.Header.Names;
            stages ??= StageColumns(row);
            double?[] minutes = [.. stages.Select(column => row.MinutesOfSeconds(column))];
            if (minutes[0] + minutes[1] + (minutes[2] ?? 0) is not { } sleepMin)
            {
                log.Skip("sleeps with neither stages nor totals");
                return;
            }

            // The count of awakenings and the two latencies follow the durations.
            string Later(int column) => column < names.Count ? names[column] : "absent";
            double? toSleepMin = row.MinutesOfSeconds("Duration to sleep (s)", Later(7));
            var start = row.Time(names[0]).In(log.Options.TimeZone);
            double statedS = row.Time(names[1]).In(log.Options.TimeZone).S - start.S;
            bool isSound = statedS >= 60 * sleepMin && statedS is > 0 and <= TrackerRow.LongestS;
            double inBedMin = isSound ? statedS / 60 : sleepMin + (minutes[3] ?? 0);
            var session = new TrackerSession(start, 60 * inBedMin)
            {
                Totals = new SleepTotals
                {
                    TotalSleepMin = sleepMin,
                    TimeInBedMin = inBedMin,
                    EfficiencyPercent = inBedMin > 0 ? 100 * sleepMin / inBedMin : null,
                    LatencyMin = toSleepMin,
                    WasoMin = Withings.WasoMin(minutes[3], toSleepMin, row.MinutesOfSeconds("Duration to wake up (s)", Later(8))),
                    LightMin = minutes[0],
                    DeepMin = minutes[1],
                    RemMin = minutes[2],
                    Awakenings = Later(6).EndsWith(')') ? null : row.Count(Later(6)),
                },
            };
            log.Device(Withings.Format)
                .Sessions.Add(isSound ? session : session.Noting("has an end that does not fit its durations, so their sum is its length"));
        });
    }

    private static bool IsSeries(Header header) => header.Has("start") && header.Has("duration") && header.Has("value");

    private static string[] StageColumns(TableRow row)
    {
        var names = row.Table.Header.Names;
        string[] columns =
        [
            .. StageWords.Select(
                (words, index) => names.FirstOrDefault(name => words.Any(word => Words.Key(name) == word + "s")) ?? names[2 + index]
            ),
        ];
        return
            columns.Distinct().Count() == columns.Length
            && columns.DistinctBy(name => name[name.LastIndexOf('(')..].ToLowerInvariant()).Count() == 1
            ? columns
            : throw row.Error($"found the columns {Words.Some(names.Skip(2), 4)}, expected the seconds of light, deep, REM and awake");
    }

    [GeneratedRegex(
        @"^(?<before>.*?)(raw_(?<device>.+)_((?<states>sleep.?state)|(?<heart>hr)|respiratory.?rate)"
            + "|(?<states>sleep.?state))(?<after>[ .(].*)?$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture | RegexOptions.CultureInvariant
    )]
    private static partial Regex SeriesName();
}
