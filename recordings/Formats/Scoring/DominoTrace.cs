using System.Text.RegularExpressions;
using SleepBench.Recordings.Formats.Wrist;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>
/// One file of SOMNOmedics DOMINO's "Export analysis data" as text, laid out as in the Snooz toolbox's documents: lines of
/// <c>Name: value</c>, then <c>time; label</c> for each epoch, or <c>start-end; value; label</c> for each event. Times may have dates.
/// </summary>
internal sealed partial class DominoTrace
{
    private const string Time = @"[0-9]{1,2}:[0-9]{2}:[0-9]{2}([,.][0-9]{3,7}|\.[0-9]{1,2})?(\s?[AP]M)?";
    private const string Date = "[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{2,4}";
    private const RegexOptions Style = RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    private readonly Dictionary<string, string> fields = [];
    private readonly List<(long Line, string Date, TimeSpan From, TimeSpan? To, string[] Cells)> rows = [];

    public DominoTrace(string path, ReadOptions options)
    {
        Path = path;
        var losses = new Losses();
        long number = 0;
        foreach (string line in SavedLines.Read(path, losses, options.Cancellation).Select(SavedLines.Bare))
        {
            number++;
            if (Row().Match(line) is { Success: true, Groups: var parts })
            {
                TimeSpan Clock(string name) =>
                    Timestamp.Parse(parts[name].Value, null)?.Local.TimeOfDay
                    ?? throw new InputException(path, number, $"found {Words.Quote(parts[name].Value)}, expected a time of day");
                string[] cells = parts["rest"].Value.Split(parts["mark"].Value[0], StringSplitOptions.TrimEntries);
                rows.Add((number, parts["date"].Value, Clock("from"), parts["to"].Success ? Clock("to") : null, cells));
                Psg.PsgLimits.CheckAnnotations(path, rows.Count, 0);
            }
            else if (rows.Count > 0 && line.Length > 0 || line is [>= '0' and <= '9', _, ':', ..])
            {
                throw new InputException(
                    path,
                    number,
                    $"found {Words.Quote(line)}, expected a row such as '23:57:00,000; Wake' or '00:22:48,246-00:23:00,246; 12;Hypopnea'"
                );
            }
            else if (fields.Count < TextPreview.MaxTitleLines && line.Split(':', 2) is [var name, var value])
            {
                fields.TryAdd(Words.Key(name), SavedLines.Bare(value));
            }

            if (IsAnalog)
            {
                break;
            }
        }

        losses.Report(path, options);
        Start = IsAnalog ? default : FindStart(options);
    }

    public string Path { get; }

    /// <summary>It has no date if the order of day and month is unknown.</summary>
    public Timestamp Start { get; }

    /// <summary>Whether it is a curve, such as the heart rate, and no scoring.</summary>
    public bool IsAnalog => Field("signaltype").StartsWith("analog", StringComparison.OrdinalIgnoreCase);

    public static bool Begins(string opening) => Title().IsMatch(opening);

    /// <summary>In seconds from <see cref="Start"/>.</summary>
    public IEnumerable<Annotation> Annotations(ReadOptions options)
    {
        var given = new StageLabels(options.Labels);
        bool isProfile =
            Field("signalid").Contains("profil", StringComparison.OrdinalIgnoreCase)
            || Field("eventslist").Split(',').Count(label => ScoringWords.StageNamed(label) is not (null or Stage.Unscored)) > 1;
        double startS = 0;
        double? rateS = null;
        foreach (var (line, date, from, to, cells) in rows)
        {
            startS =
                Start.HasDate && ScoringText.Unambiguous(date, options.DateOrder) is { } day
                    ? Math.Round((day.Local + from - Start.Local).TotalSeconds, 3)
                    : ScoringText.SecondsSince(Start.Local.TimeOfDay, from, startS);
            if (Math.Abs(startS) > RecordingInfo.MaxDurationS)
            {
                throw new InputException(Path, line, $"found the date {Words.Quote(date)}, expected one near the file's Start Time");
            }

            string label = Array.Find(cells, cell => cell.Length > 0 && Number(cell) is null) ?? cells[0];
            if (to is { } end)
            {
                // The value is the duration again, but for a desaturation, where it is the fall.
                double durationS = Math.Round(((end - from).TotalSeconds + DeviceClock.DayS) % DeviceClock.DayS, 3);
                yield return new Annotation(startS, durationS, ScoringText.AsEvent(label))
                {
                    Fall = Field("unit") == "%" && Number(cells[0]) is { } points ? Math.Abs(points) : null,
                };
                continue;
            }

            // A is an epoch that could not be analysed.
            label =
                !isProfile ? ScoringText.AsEvent(label)
                : label is "A" or "a" && given.Find(label) is null ? ScoringWords.LabelOf(Stage.Unscored)
                : label;
            yield return new Annotation(startS, rateS ??= RateS(), label);
        }
    }

    private static double? Number(string text) => Numbers.TryParsePlain(text.Replace(',', '.'), out double value) ? value : null;

    private string Field(string key) => fields.GetValueOrDefault(key, "");

    // With no rate, each row holds until the next.
    private double RateS() =>
        Field("rate") is not [_, ..] text ? 0
        : Rate().Match(text).Groups is var parts && Number(parts["size"].Value) is { } size and > 0 and <= 300_000
            ? parts["unit"].Value.ToLowerInvariant() switch
            {
                "ms" => size / 1000,
                "hz" => 1 / size,
                "min" => size * 60,
                _ => size,
            }
        : throw new InputException(Path, $"found the rate {Words.Quote(text)}, expected one such as '30 s'");

    // The header's date follows the computer's settings, so the rows' dates may have to settle it.
    private Timestamp FindStart(ReadOptions options)
    {
        string text = Field("starttime").Replace('\t', ' ');
        Timestamp[] readings =
        [
            .. ((DateOrder[])[DateOrder.Dmy, DateOrder.Mdy]).Select(order => Timestamp.Parse(text, order)).OfType<Timestamp>().Distinct(),
        ];
        if (readings.Length == 0)
        {
            throw new InputException(Path, $"found the Start Time {Words.Quote(text)}, expected one such as 14.03.2021 23:00:00");
        }

        var firstDay = rows.Count > 0 ? ScoringText.Unambiguous(rows[0].Date, null)?.Local : null;
        return Array.FindAll(readings, start => (firstDay - start.Local.Date)?.Days is 0 or 1) is [var fitting]
            ? fitting
            : ScoringText.Unambiguous(text, options.DateOrder)
                ?? new Timestamp(DateTime.UnixEpoch + readings[0].Local.TimeOfDay, null, false);
    }

    [GeneratedRegex(
        @"^\W{0,4}Signal[ _]ID\s?:(.*[\r\n]){1,12}?\W{0,4}Start[ _]Time\s?:",
        Style | RegexOptions.Multiline | RegexOptions.NonBacktracking
    )]
    private static partial Regex Title();

    [GeneratedRegex($@"^((?<date>{Date})[ T])?(?<from>{Time})(\s?-\s?({Date}[ T])?(?<to>{Time}))? *(?<mark>[;\t,|])(?<rest>.*)$", Style)]
    private static partial Regex Row();

    [GeneratedRegex(@"^(?<size>[0-9.,]+)\s*(?<unit>ms|s|sec|min|hz)?$", Style)]
    private static partial Regex Rate();
}
