namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>One kind of file that a vendor writes.</summary>
/// <param name="Format">As <c>inspect</c> spells it.</param>
/// <param name="Read">Adds what the file holds to the log.</param>
internal sealed record ExportLayout(string Format, Action<ExportFile, TrackerLog> Read)
{
    private const int MaxTitleLines = 20;
    private const int MaxHeaderChars = 4000;

    // Every vendor's header has one of these, and most other lines have neither.
    private static readonly string[] HeaderWords = ["start", "(s)"];

    private static readonly ExportLayout Apple = new(AppleHealth.Format, AppleHealth.Read);

    private static readonly (ExportLayout Layout, string[] Keys)[] Replies =
    [
        (Reply(Fitbit.Format, Fitbit.TryRead), ["dateOfSleep", "minutesAsleep", "minuteData", "shortData", "isMainSleep", "logId levels"]),
        (Reply(Oura.Format, Oura.TryRead), ["bedtime_start", "sleep_phase_5_min", "sleep_phase_30_sec", "hypnogram_5min"]),
        (
            Reply(Garmin.Format, Garmin.TryRead),
            ["sleepLevelsMap", "dailySleepDTO", "sleepLevels", "sleepStartTimestampGMT", "deepSleepDurationInSeconds"]
        ),
        (Reply(Withings.Format, Withings.TryRead), ["startdate state", "startdate lightsleepduration", "startdate total_sleep_time"]),
    ];

    private static readonly (ExportLayout Layout, Func<string, Header, bool> Fits)[] Tables =
    [
        (new(Withings.Format, WithingsTables.ReadSeries), WithingsTables.IsSeries),
        (new(Withings.Format, WithingsTables.ReadSummary), (_, header) => WithingsTables.IsSummary(header)),
        (new(Oura.Format, Oura.ReadTable), (_, header) => Oura.IsTable(header)),
        (new(Fitbit.TableFormat, Fitbit.ReadTable), (_, header) => Fitbit.IsTable(header)),
    ];

    /// <summary>Judges by the first characters of a file; null for one that is no tracker's.</summary>
    public static ExportLayout? Of(ExportFile file, int headChars)
    {
        string head = file.Head(headChars).TrimStart();
        bool Has(string text) => head.Contains(text, StringComparison.Ordinal);
        if (head.AsSpan(0, Math.Min(head.Length, 256)).Contains('\0'))
        {
            return null;
        }

        if (head.StartsWith('<'))
        {
            return Has("<HealthData") || Has("<!DOCTYPE HealthData") ? Apple : null;
        }

        if (head is ['{' or '[', ..])
        {
            return Array.Find(Replies, one => one.Keys.Any(keys => keys.Split(' ').All(key => Has($"\"{key}\"")))).Layout;
        }

        return head.Split(['\r', '\n'], MaxTitleLines + 1, StringSplitOptions.RemoveEmptyEntries)
            .Take(MaxTitleLines)
            .Where(line => line.Length < MaxHeaderChars && HeaderWords.Any(word => line.Contains(word, StringComparison.OrdinalIgnoreCase)))
            .Select(line => Of(file.Name, new Header(file.Path, TextPreview.Split(line, TextPreview.SeparatorOf(line)))))
            .FirstOrDefault(layout => layout is not null);
    }

    public static ExportLayout? Of(string fileName, Header header) => Array.Find(Tables, one => one.Fits(fileName, header)).Layout;

    private static ExportLayout Reply(string format, Func<JsonRow, TrackerLog, bool> tryRead) =>
        new(format, (file, log) => JsonRow.Search(file, log.Options, row => tryRead(row, log)));
}
