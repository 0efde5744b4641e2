using System.Globalization;
using System.Text.RegularExpressions;
using NodaTime;

namespace SleepBench.Recordings.Formats;

/// <summary>The ten lines above ActiLife's CSV exports, which give the start and the epoch when the rows do not.</summary>
internal sealed partial class ActiLifeBanner
{
    private const int BitForAxis2 = 4;
    private const int BitForAxis3 = 8;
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

        var epoch = Timestamp.Parse(Field(@"Epoch Period.*?(\d+:\d\d:\d\d)", "Epoch Period"), null);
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

    /// <summary>The order of day and month that the banner declares.</summary>
    public DateOrder? DateOrder =>
        DateFormat().Match(preview.Lines[firstLine]).Groups[1].Value.ToUpperInvariant() switch
        {
            "M" => Formats.DateOrder.Mdy,
            "D" => Formats.DateOrder.Dmy,
            _ => null,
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
        string text = $"{Field(@"Start Date\W*(\d[\d/.-]+)", "Start Date")} {Field(@"Start Time\W*(\d[\d:]+(\s*[AP]M)?)", "Start Time")}";
        Timestamp? dayFirst = Timestamp.Parse(text, Formats.DateOrder.Dmy),
            monthFirst = Timestamp.Parse(text, Formats.DateOrder.Mdy);
        var stamp = options.DateOrder switch
        {
            Formats.DateOrder.Dmy => dayFirst,
            Formats.DateOrder.Mdy => monthFirst,
            _ when dayFirst is null || monthFirst is null || dayFirst == monthFirst || !Timestamp.NeedsOrder(text) => dayFirst
                ?? monthFirst,
            _ => null,
        };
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
        int mode = int.Parse(Field(@"Mode\W*([0-9]{1,3})", "Mode"), CultureInfo.InvariantCulture);
        string[] axes =
        [
            "axis1",
            .. (mode & BitForAxis2) != 0 ? ["axis2"] : Array.Empty<string>(),
            .. (mode & BitForAxis3) != 0 ? ["axis3"] : Array.Empty<string>(),
        ];
        string[] names = [.. TextPreview.Split(row, separator).Select((_, column) => column < axes.Length ? axes[column] : "")];
        return new TextTable(preview, lastLine + 1, separator, new Header(preview.Path, names), options);
    }

    [GeneratedRegex("Data (Table )?File Created By ActiGraph", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Title();

    [GeneratedRegex(@"date format (\w)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex DateFormat();

    [GeneratedRegex(@"\b([0-9]{1,4}) ?Hz", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Rate();

    private string Field(string pattern, string name) =>
        preview
            .Lines.Take(lastLine)
            .Skip(firstLine)
            .Select(line => Regex.Match(line, pattern, RegexOptions.IgnoreCase | RegexOptions.CultureInvariant))
            .FirstOrDefault(match => match.Success)
            ?.Groups[1]
            .Value
        ?? throw new InputException(preview.Path, firstLine + 1, $"the ActiLife banner has no readable '{name}' line");
}
