using System.Globalization;
using System.Text.RegularExpressions;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>
/// The Actiwatch's AWD: seven lines (name, date, time, epoch code, age, serial number, sex), then a line an epoch with its count,
/// perhaps a second sensor, and M for the marker button. The epoch codes and serial letters are those that pyActigraphy lists.
/// The Actical's AWC has four more lines (height, weight, one for its maker, battery), and steps in place of a second sensor.
/// </summary>
internal static partial class AwdFile
{
    private const int AwdHeaderLines = 7;
    private const int AwcHeaderLines = 11;

    // The month is in the language of the computer that read the watch.
    private static readonly string[] Months =
    [
        "jan|ene|gen",
        "feb|fév|fev",
        "mar|mär|mrz|mrt",
        "apr|avr|abr",
        "may|mai|mei|mag|maj",
        "jun|juin|giu",
        "jul|juil|lug",
        "aug|aoû|aou|ago",
        "sep|set",
        "oct|okt|ott|out",
        "nov",
        "dec|déc|dez|dic|des",
    ];

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options)
    {
        string extension = Psg.PsgFile.Extension(path);
        if (!head.Contains((byte)':') || !Opening().IsMatch(InputFile.HeadText(path, 512)))
        {
            // Left to the table readers, the complaint would quote the first line, which is the wearer's name.
            return extension is "awd" or "awc"
                ? throw new InputException(
                    path,
                    $"found no {extension.ToUpperInvariant()} header, expected a date, a time and an epoch code on lines 2 to 4"
                )
                : null;
        }

        var losses = new Losses();
        string[] header = [.. TextLines.Read(path, losses, options.Cancellation).Take(AwcHeaderLines).Select(SavedLines.Bare)];
        bool isActical = extension == "awc" || IsActical(header, extension);
        int headerLines = isActical ? AwcHeaderLines : AwdHeaderLines;
        if (header.Length < headerLines)
        {
            throw new InputException(
                path,
                isActical
                    ? "found an AWC header that is cut short, expected eleven lines and then counts"
                    : "found an AWD header that is cut short, expected seven lines and then counts"
            );
        }

        int epochS = EpochS(header[3], path);
        double startS = StartS(header[1], header[2], path, options);
        var rows = TextLines
            .Read(path, losses, options.Cancellation)
            .Skip(headerLines)
            .Where(line => line.AsSpan().Trim(" \t\u001A").Length > 0)
            .Select((line, epoch) => new EpochRow(startS + ((double)epoch * epochS), Parse(line, losses)));
        var grid = new EpochGrid(path, epochS, 3, rows, losses);
        if (grid[0].TrueForAll(float.IsNaN))
        {
            throw new InputException(path, "found an AWD header but no readable counts");
        }

        string name = FileNames.Stem(path);
        var clock = DeviceClock.Starting(startS, grid.DurationS, options);
        (int, string, string)[] second = grid[1].Exists(float.IsFinite) ? [(1, isActical ? "steps" : SecondSensor(header[5]), "")] : [];
        losses.Report(path, options);
        return new OpenedFile(isActical ? "awc" : "awd", name, clock)
        {
            Signals = grid.Series(name, clock, [(0, "activity", "counts"), .. second]),
            ForDetectors = () => grid.Series(name, clock, (0, WristChannels.Counts, "counts")),
            Annotations = grid.Markers(2),
        };
    }

    // An Actical's serial number starts with B or C, and no count has decimals, as a height or a weight may.
    private static bool IsActical(string[] header, string extension) =>
        header is [_, _, _, _, _, var serial, _, var height, var weight, _, _]
        && Measure().IsMatch(height)
        && Measure().IsMatch(weight)
        && ((height + weight).Contains('.') || (extension != "awd" && serial is ['B' or 'C', >= '0' and <= '9', ..]));

    private static int EpochS(string code, string path) =>
        code.ToUpperInvariant().TrimStart('0') switch
        {
            "1" => 15,
            "2" => 30,
            "4" => 60,
            "8" => 120,
            "20" => 300,
            "81" => 2,
            "C1" => 5,
            "C2" => 10,
            _ => throw new InputException(path, 4, $"found the epoch code {Words.Quote(code)}, expected 1, 2, 4, 8, 20, 81, C1 or C2"),
        };

    private static string SecondSensor(string serial) =>
        serial.ToUpperInvariant() switch
        {
            ['I', ..] => "pressure",
            ['S', ..] => "sound",
            ['T', ..] => "temperature",
            _ => "light",
        };

    private static double StartS(string date, string time, string path, ReadOptions options)
    {
        string text =
            MonthName()
                .Replace(date, word =>
                    CultureInfo.InvariantCulture.DateTimeFormat.AbbreviatedMonthNames.ElementAtOrDefault(
                        Array.FindIndex(Months, names =>
                            names.Split('|').Any(name => word.Value.StartsWith(name, StringComparison.OrdinalIgnoreCase))
                        )
                    ) ?? word.Value
                ) + $" {time}";
        Timestamp? dayFirst = Timestamp.Parse(text, DateOrder.Dmy),
            monthFirst = Timestamp.Parse(text, DateOrder.Mdy);
        var stamp =
            dayFirst is null || monthFirst is null || dayFirst == monthFirst ? dayFirst ?? monthFirst
            : options.DateOrder is not null || !Timestamp.NeedsOrder(text) ? Timestamp.Parse(text, options.DateOrder)
            : throw new InputException(
                path,
                2,
                $"the date {Words.Quote(date)} may be day first or month first. Settle it with --date-order dmy|mdy (in a scenario, "
                    + "date_order)"
            );
        return DeviceClock.Seconds(
            stamp?.Local
                ?? throw new InputException(
                    path,
                    2,
                    $"found the start {Words.Quote($"{date} {time}")}, expected one such as 22-Feb-2011 12:00"
                )
        );
    }

    // Rows have no times, so one that cannot be read keeps its place.
    private static float[] Parse(string line, Losses losses)
    {
        var groups = Row().Match(line).Groups;
        if (!groups[0].Success)
        {
            losses.Skip("line", "with no readable count");
        }

        float Number(string name) =>
            groups[name].Success ? float.Parse(groups[name].Value.Replace(',', '.'), CultureInfo.InvariantCulture) : float.NaN;
        return [Number("count"), Number("second"), groups["marker"].Success ? 1 : 0];
    }

    [GeneratedRegex(
        @"\A[^\r\n]*(\r\n?|\n) *[0-9]{1,4}[-/. ][\w.]{1,10}[-/. ][0-9]{2,4}[ ,;\t]*(\r\n?|\n)"
            + @" *[0-9]{1,2}:[0-9:]{2,5}[ APMapm]*[,;\t]*(\r\n?|\n) *\w{1,2}[ ,;\t]*[\r\n]"
    )]
    private static partial Regex Opening();

    [GeneratedRegex("^[0-9]{1,3}([.,][0-9]{1,3})?$")]
    private static partial Regex Measure();

    [GeneratedRegex(@"\p{L}+\.?")]
    private static partial Regex MonthName();

    [GeneratedRegex(
        @"^(?>\s*)(?<count>[0-9]{1,7})((?>[\s,;]+)(?<marker>M))?"
            + @"((?>[\s,;]+)(?<second>-?[0-9]{1,9}([.,][0-9]{1,9})?))?(?>[\s,;]*)(?<marker>M)?\s*$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Row();
}
