using System.Globalization;
using System.Text.RegularExpressions;
using NodaTime;

namespace SleepBench.Recordings.Formats;

/// <summary>The ten lines above ActiLife's CSV exports, which give the start and the epoch when the rows do not.</summary>
internal sealed partial class ActiLifeBanner
{
    private const string DatePattern = @"Date\W*(\d{1,4}[-/. ]+\w{1,9}[-/. ]+\d{1,4})";

    // The columns that follow axis 1, in order, each with the bit of the mode that turns it on.
    private static readonly (int Bit, string Name)[] Optional =
    [
        (4, "axis2"),
        (8, "axis3"),
        (1, "steps"),
        (2, "heart"),
        (16, "lux"),
        (32, "incline"),
    ];

    private readonly TextPreview preview;
    private readonly int firstLine;
    private readonly int lastLine;

    private ActiLifeBanner(TextPreview preview, int firstLine)
    {
        this.preview = preview;
        this.firstLine = firstLine;
        lastLine = preview
            .Lines.Index()
            .Skip(firstLine + 1)
            .Take(30)
            .Where(line => line.Item.Contains("-----", StringComparison.Ordinal))
            .Select(line => line.Index)
            .FirstOrDefault(-1);
        if (lastLine < 0)
        {
            throw new InputException(preview.Path, "the ActiLife banner is cut short; expected a closing line of dashes");
        }

        var epoch = Timestamp.Parse(Field(@"(?:Epoch|Cycle) Period.*?(\d+:\d\d:\d\d)", "Epoch Period"), null);
        EpochS = (int)(epoch?.Local.TimeOfDay.TotalSeconds ?? -1);
        if (EpochS is < 0 or > SeriesBuilder.LongestEpochS)
        {
            string found = EpochS < 0 ? "an unreadable epoch period" : Invariant($"epochs of {EpochS} s");
            throw new InputException(
                preview.Path,
                Invariant(
                    $"found an ActiLife export with {found}, expected raw acceleration or epochs of 1 to {SeriesBuilder.LongestEpochS} s"
                )
            );
        }
    }

    /// <summary>Zero in an export of raw acceleration.</summary>
    public int EpochS { get; }

    /// <summary>The sample rate that a raw export declares.</summary>
    public int? RateHz =>
        Rate().Match(preview.Lines[firstLine]) is { Success: true } rate
            ? int.Parse(rate.Groups[1].Value, CultureInfo.InvariantCulture)
            : null;

    /// <summary>How many of the file's lines come before its header or first row.</summary>
    public int LinesAbove => lastLine + 1;

    /// <summary>The date format that the banner declares. ActiLife writes Z after local times.</summary>
    public StatedTimes Times =>
        StatedTimes.OfPattern(DateFormat().Match(preview.Lines[firstLine]).Groups[1].Value) is var declared
        && declared is { Order: null, IsYearFirst: false }
            ? new StatedTimes { Order = OrderOfDates(), HasFalseZ = true }
            : declared with
            {
                HasFalseZ = true,
            };

    public static ActiLifeBanner? Find(TextPreview preview)
    {
        foreach (var (index, _) in preview.Lines.Index().Take(TextPreview.MaxTitleLines).Where(line => Title().IsMatch(line.Item)))
        {
            return new ActiLifeBanner(preview, index);
        }

        return null;
    }

    public (Moment Start, ClockKind Kind) Start(ReadOptions options)
    {
        string text = Times.Respell($"{Field("Start " + DatePattern, "Start Date")} {StartTime()}");
        var stamp = Times.Order is { } order ? Timestamp.Parse(text, order) : ScoringText.Unambiguous(text, options.DateOrder);
        var local = stamp?.Local
            ?? throw new InputException(
                preview.Path,
                $"found the start '{text}', expected a valid date whose order is known. "
                    + "Settle it with --date-order dmy|mdy (in a scenario, date_order)"
            );
        var start = options.TimeZone?.AtLeniently(LocalDateTime.FromDateTime(local)).ToDateTimeOffset()
            ?? new DateTimeOffset(local, TimeSpan.Zero);
        return (
            new Moment(start.ToUnixTimeMilliseconds(), start.Offset),
            options.TimeZone is null ? ClockKind.Local : ClockKind.WithOffset
        );
    }

    /// <summary>Opens rows that have no header. The mode's bits say whether axes 2 and 3 follow axis 1.</summary>
    public Table OpenBareRows(ReadOptions options)
    {
        string row = preview.Lines.Skip(lastLine + 1).FirstOrDefault(line => line.Any(char.IsDigit)) ?? "";
        string separator = TextPreview.SeparatorOf(row);
        bool isSpaced = row.Trim().Contains(' ') && row.All(letter => char.IsDigit(letter) || letter == ' ');
        int mode = int.Parse(TryField(@"Mode\W*([0-9]{1,3})") ?? OnlyCounts(row, separator, isSpaced), CultureInfo.InvariantCulture);
        string[] columns = ["axis1", .. Optional.Where(column => (mode & column.Bit) != 0).Select(column => column.Name)];
        if (isSpaced)
        {
            return new Wrist.SpacedCounts(preview.Path, lastLine + 1, new Header(preview.Path, columns), options);
        }

        string[] axes = Array.FindAll(columns, name => name.StartsWith("axis", StringComparison.Ordinal));
        string[] names = [.. TextPreview.Split(row, separator).Select((_, column) => column < axes.Length ? axes[column] : "")];
        return new TextTable(preview, lastLine + 1, separator, new Header(preview.Path, names), options);
    }

    [GeneratedRegex("Data (Table )?File Created By (Acti|MTI|CSA)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Title();

    [GeneratedRegex(@"date format (.+)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex DateFormat();

    [GeneratedRegex(@"\b([0-9]{1,4}) ?Hz", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Rate();

    // With no mode, a single column can only be the counts.
    private string OnlyCounts(string row, string separator, bool isSpaced) =>
        !isSpaced && TextPreview.Split(row, separator).Length == 1 ? "0" : throw Lacks("Mode");

    private string StartTime() => Field(@"Start Time\W*(\d[\d:.]+(\s*[AP]M)?)", "Start Time").Replace('.', ':');

    // Before ActiLife 5 no format is declared. The start and the download are both valid in the right order, and follow each other.
    private DateOrder? OrderOfDates()
    {
        var (start, download) = (TryField("Start " + DatePattern) ?? "", TryField("Download " + DatePattern) ?? "");
        bool Fits(DateOrder order) =>
            (Timestamp.Parse(download, order)?.Local - Timestamp.Parse(start, order)?.Local)?.Days is >= 0 and <= RecordingInfo.MaxDays;
        return Fits(DateOrder.Dmy) == Fits(DateOrder.Mdy) ? null
            : Fits(DateOrder.Dmy) ? DateOrder.Dmy
            : DateOrder.Mdy;
    }

    private InputException Lacks(string name) => new(preview.Path, firstLine + 1, $"the ActiLife banner has no readable '{name}' line");

    private string Field(string pattern, string name) => TryField(pattern) ?? throw Lacks(name);

    private string? TryField(string pattern) =>
        preview
            .Lines.Take(lastLine)
            .Skip(firstLine)
            .Select(line => Regex.Match(line, pattern, RegexOptions.IgnoreCase | RegexOptions.CultureInvariant))
            .FirstOrDefault(match => match.Success)
            ?.Groups[1]
            .Value;
}
