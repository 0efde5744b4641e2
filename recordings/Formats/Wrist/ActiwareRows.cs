using System.Text;
using System.Text.RegularExpressions;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>
/// The epoch table of an Actiware export, found without reading a word: it is the last section with rows that begin with a digit
/// and hold a date and then a time. Only the columns after the time are kept; text in them is NaN.
/// </summary>
internal sealed partial class ActiwareRows
{
    private const int MaxRows = 2_400_000;
    private const int MaxColumns = 64;
    private readonly List<(string Date, double TimeS, float LineNumber, float[] Values)> rows = [];
    private readonly string[] header;
    private readonly int dateColumn;
    private readonly int timeColumn;
    private int unreadable;

    private ActiwareRows(string[] header, int dateColumn, int timeColumn, Dictionary<string, string> legend)
    {
        (this.header, this.dateColumn, this.timeColumn) = (header, dateColumn, timeColumn);
        Titles = header[(timeColumn + 1)..];
        Notes = [.. Titles.Select(title => legend.GetValueOrDefault(Words.Key(title), ""))];
    }

    public string[] Titles { get; }

    /// <summary>What the legend above the table says of each column.</summary>
    public string[] Notes { get; }

    /// <summary>The UTC offset of the watch's clock, if the export states it.</summary>
    public TimeSpan? Offset { get; private set; }

    public static ActiwareRows Read(string path, Losses losses, CancellationToken cancellation)
    {
        ActiwareRows? last = null,
            current = null;
        Dictionary<string, string> legend = [];
        HashSet<string> headersSeen = [];
        string[] above = [];
        char separator = ',';
        TimeSpan? offset = null;
        foreach (string line in SavedLines.Read(path, losses, cancellation).Where(line => SavedLines.Bare(line).Length > 0))
        {
            if (SectionTitle().IsMatch(line))
            {
                (current, legend, above) = (null, [], []);
                continue;
            }

            separator = current is null ? SeparatorOf(line) : separator;
            string[] cells = Split(line, separator);
            if (cells is [])
            {
                continue;
            }

            if (last is null && cells is [_, ['+' or '-', _, _, ':', _, _] zone, ..])
            {
                offset ??= DeviceClock.OffsetIn(zone);
            }

            if (current is null && cells[0] is [>= '0' and <= '9', ..])
            {
                current = Begin(above, cells, legend);
                last = current ?? last;
                if (current is not null && (!headersSeen.Add(string.Join('\n', above)) || headersSeen.Count > MaxColumns))
                {
                    throw new InputException(path, "found several Actiware exports joined together, expected one in a file");
                }
            }
            else if (current is null)
            {
                above = cells;
                if (cells is [var title, var note, ..] && legend.Count < MaxColumns)
                {
                    legend.TryAdd(Words.Key(title), note);
                }
            }

            current?.Add(cells);
            if (current?.rows.Count + current?.unreadable > MaxRows)
            {
                throw new InputException(path, Invariant($"found over {MaxRows:N0} epochs, expected fewer"));
            }
        }

        if (last is not { rows.Count: > 0 })
        {
            throw new InputException(path, "found an Actiware export with no epochs; export it again with the epoch-by-epoch data");
        }

        if (last.unreadable > 0)
        {
            losses.Skip("row", "that cannot be read", last.unreadable);
        }

        last.Offset = offset;
        return last;
    }

    // A spreadsheet takes a title's dashes for a formula, and saves its error in their place: #NAME?, #NOM? and so on.
    [GeneratedRegex(@"^\W{0,3}(-{5,} ?[^-\s"",;].{0,100}?-{5}|#\W?N[A-Z]{2,5}\?)", RegexOptions.Multiline)]
    public static partial Regex SectionTitle();

    public IEnumerable<float> Column(int column) => rows.Select(row => row.Values[column]).Where(float.IsFinite);

    /// <summary>
    /// The rows on a steady clock, and the moments at which the export's own clock moved by an hour between adjacent lines.
    /// </summary>
    public (List<EpochRow> Rows, int EpochS, List<(double AtS, TimeSpan Shift)> ClockChanges) Timed(
        string path,
        ReadOptions options,
        Losses losses
    )
    {
        var order = SettleOrder(path, options);
        var days = rows.Select(row => row.Date).Distinct().ToDictionary(date => date, date => DayS(date, order));
        var dated = rows.Where(row => days[row.Date] is not null)
            .Select(row => (TimeS: days[row.Date]!.Value + row.TimeS, row.LineNumber, row.Values))
            .ToList();
        if (dated.Count < rows.Count)
        {
            losses.Skip("row", "with no valid date", rows.Count - dated.Count);
        }

        double[] stepsS = [.. dated.Zip(dated.Skip(1), (before, after) => after.TimeS - before.TimeS).Order()];
        double epochS = stepsS.Length == 0 ? 0 : stepsS[(stepsS.Length - 1) / 2];
        if (epochS is < 1 or > 3600 || !double.IsInteger(epochS) || stepsS.Count(step => step == 0) > 1 + (stepsS.Length / 4))
        {
            throw new InputException(
                path,
                "found no steady step between the epochs' times, expected 1 to 3,600 s. Did a spreadsheet drop the seconds?"
            );
        }

        List<EpochRow> timed = [];
        List<(double, TimeSpan)> changes = [];
        double shiftS = 0;
        foreach (var (index, row) in dated.Index())
        {
            double surplusS =
                index > 0 && row.LineNumber == dated[index - 1].LineNumber + 1 ? row.TimeS - dated[index - 1].TimeS - epochS : 0;
            if (Math.Abs(surplusS) == 3600 && Math.Abs(shiftS + surplusS) <= 3600)
            {
                shiftS += surplusS;
                changes.Add((row.TimeS - shiftS, TimeSpan.FromSeconds(shiftS)));
            }

            timed.Add(new EpochRow(row.TimeS - shiftS, row.Values));
        }

        return (timed, (int)epochS, changes);
    }

    private static ActiwareRows? Begin(string[] header, string[] row, Dictionary<string, string> legend)
    {
        int date = Array.FindIndex(row, cell =>
            cell.Any(letter => !char.IsDigit(letter)) && (DayS(cell, DateOrder.Dmy) ?? DayS(cell, DateOrder.Mdy)) is not null
        );
        int time = date < 0 ? -1 : Array.FindIndex(row, date + 1, cell => TimeOfDayS(cell) is not null);
        return time >= 0 && time < header.Length - 1 && header.Length <= MaxColumns ? new ActiwareRows(header, date, time, legend) : null;
    }

    private static double? DayS(string text, DateOrder order) =>
        Timestamp.Parse(text, order) is { HasDate: true } stamp ? DeviceClock.Seconds(stamp.Local.Date) : null;

    // Finnish and older Italian settings write 9.45.00.
    private static double? TimeOfDayS(string text) =>
        Timestamp.Parse(text.Contains(':') ? text : text.Replace('.', ':'), null) is { HasDate: false } stamp
            ? DeviceClock.Seconds(stamp.Local)
            : null;

    private static float Number(string text) =>
        Numbers.TryParsePlain(text.Replace(',', '.'), out double value) && Math.Abs(value) < 1e9 ? (float)value : float.NaN;

    private static char SeparatorOf(string line) => ";\t,".MaxBy(separator => Split(line, separator).Length);

    /// <summary>The cells, less empty ones at the end and one whose quotation mark is never closed.</summary>
    private static string[] Split(string line, char separator)
    {
        List<string> cells = [];
        var cell = new StringBuilder();
        bool quoted = false;
        foreach (char letter in line + separator)
        {
            if (letter == '"')
            {
                quoted = !quoted;
            }
            else if (letter == separator && !quoted)
            {
                cells.Add(cell.ToString().Trim());
                cell.Clear();
            }
            else
            {
                cell.Append(letter);
            }
        }

        return [.. cells[..(cells.FindLastIndex(text => text.Length > 0) + 1)]];
    }

    private void Add(string[] cells)
    {
        // The last column may be an empty status, but a row that is shorter still, or longer, has lost its alignment.
        if (
            cells.Length > header.Length
            || cells.Length < Math.Max(timeColumn + 2, header.Length - 1)
            || TimeOfDayS(cells[timeColumn]) is not { } timeS
        )
        {
            unreadable++;
            return;
        }

        string date = rows is [.., var before] && before.Date == cells[dateColumn] ? before.Date : cells[dateColumn];
        float[] values =
        [
            .. Enumerable.Range(timeColumn + 1, Titles.Length).Select(column => column < cells.Length ? Number(cells[column]) : float.NaN),
        ];
        rows.Add((date, timeS, Number(cells[0]), values));
    }

    // In the right order every date is valid, and each follows the one before by a day.
    private DateOrder SettleOrder(string path, ReadOptions options)
    {
        string[] dates = [.. rows.Select(row => row.Date).Distinct()];
        double?[] Days(DateOrder order) => [.. dates.Select(date => DayS(date, order))];
        static int Sense(double?[] days) =>
            days.Count(day => day is not null) + days.Zip(days.Skip(1)).Count(pair => pair.Second - pair.First == DeviceClock.DayS);
        double?[] dayFirst = Days(DateOrder.Dmy),
            monthFirst = Days(DateOrder.Mdy);
        return (Sense(dayFirst) - Sense(monthFirst)) switch
        {
            > 0 => DateOrder.Dmy,
            < 0 => DateOrder.Mdy,
            _ when options.DateOrder is { } stated => stated,
            _ when dayFirst.SequenceEqual(monthFirst) || !Timestamp.NeedsOrder(dates[0]) => DateOrder.Dmy,
            _ => throw new InputException(
                path,
                $"the date {Words.Quote(dates[0])} may be day first or month first. Settle it with --date-order dmy|mdy (in a scenario, "
                    + "date_order)"
            ),
        };
    }
}
