using System.Text.RegularExpressions;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>
/// Philips Actiware's CSV export, laid out as in its English and French exports of version 05.00. Titles are translated and the
/// user chooses the columns, so a column is known by its place, its values and the shape of its legend.
/// </summary>
internal static partial class ActiwareFile
{
    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options)
    {
        string opening = SavedLines.Opening(path, head);
        bool mayBe = opening.Contains("-----", StringComparison.Ordinal) || NamesActiware(opening);
        if (!mayBe || !IsExport(Workbook.Recognises(path) ? opening : InputFile.HeadText(path, 1 << 15)))
        {
            return null;
        }

        var losses = new Losses();
        var table = ActiwareRows.Read(path, losses, options.Cancellation);
        int activity = FindActivity(table, path);
        var (rows, epochS, changes) = table.Timed(path, options, losses);
        foreach (var row in rows.Where(row => row.Values[activity] < 0))
        {
            row.Values[activity] = float.NaN;
            losses.Skip("count", "below zero");
        }

        var grid = new EpochGrid(path, epochS, table.Titles.Length, rows, losses);
        string name = FileNames.Stem(path);
        var clock = DeviceClock.Starting(grid.StartS, grid.DurationS, options);
        var stated = DeviceClock.Overruling(table.Offset, clock, path, options);
        if (options.TimeZone is null || stated is not null)
        {
            var start = (stated ?? clock).Start;
            clock = new WallClock(start, changes.Select(change => (change.AtS - grid.StartS, start.Offset + change.Shift)), clock.Kind);
        }

        int[] later = [.. Enumerable.Range(activity + 1, table.Titles.Length - activity - 1).Where(column => table.Column(column).Any())];
        int[] flags = [.. later.Where(column => table.Column(column).All(value => value is 0 or 1))];
        int sleep = flags.FirstOrDefault(column => IsSleepWake(table, grid, column, activity), -1);
        int marker = flags.FirstOrDefault(
            column => column == activity + 1 && column != sleep && !ZeroAndOne().IsMatch(table.Notes[column]),
            -1
        );
        var counts = grid.Series(name, clock, (activity, WristChannels.Counts, "counts"));
        losses.Report(path, options);
        return new OpenedFile("actiware-csv", name, clock)
        {
            Signals = grid.Series(
                name,
                clock,
                [
                    (activity, "activity", "counts"),
                    .. later.Except(flags).Select(column => (column, Words.Printable(table.Titles[column]), "")),
                ]
            ),
            ForDetectors = () => counts,
            Annotations = marker < 0 ? [] : grid.Markers(marker),
            Nights =
                sleep < 0
                    ? []
                    :
                    [
                        new DeviceNight(
                            counts.Info,
                            new Findings { Hypnogram = Hypnogram.FromEpochs(epochS, grid[sleep].Select(StageOf)) }
                        ),
                    ],
        };
    }

    private static bool IsExport(string text) =>
        ActiwareRows.SectionTitle().IsMatch(text)
        && (LegendRule().IsMatch(text) || text.TrimStart().Split('\n').Take(5).Any(NamesActiware));

    private static bool NamesActiware(string text) => text.Contains("Actiware", StringComparison.OrdinalIgnoreCase);

    private static Stage StageOf(float score) =>
        score switch
        {
            0 => Stage.Sleep,
            1 => Stage.Wake,
            _ => Stage.Unscored,
        };

    // An off-wrist flag may stand between the time and the counts; light, which has decimals, comes after them.
    private static int FindActivity(ActiwareRows table, string path)
    {
        int[] numeric = [.. Enumerable.Range(0, table.Titles.Length).Where(column => table.Column(column).Any())];
        int named = numeric.FirstOrDefault(column => ActivityTitle().IsMatch(table.Titles[column]), -1);
        int placed = numeric.Take(2).FirstOrDefault(column => table.Column(column).Any(value => value is not (0 or 1)), -1);
        return named >= 0 ? named
            : placed >= 0 && table.Column(placed).Count(value => !float.IsInteger(value)) * 100 <= table.Column(placed).Count() ? placed
            : throw new InputException(
                path,
                $"found an Actiware export whose last table has {Words.Some(table.Titles)} after the time, "
                    + "expected epochs with activity counts"
            );
    }

    // Mobility has a legend of the same shape, but no slash in its title, and it only restates the counts.
    private static bool IsSleepWake(ActiwareRows table, EpochGrid grid, int column, int activity) =>
        table.Titles[column].AsSpan().ContainsAny('/', '／')
        || (
            ZeroAndOne().IsMatch(table.Notes[column])
            && grid[column]
                .Zip(grid[activity])
                .Any(epoch => float.IsFinite(epoch.First + epoch.Second) && epoch.First == 1 != epoch.Second >= grid.EpochS / 15.0)
        );

    [GeneratedRegex("""^"?-{18}"?[,;\t]"?-{9}(?!-)""", RegexOptions.Multiline)]
    private static partial Regex LegendRule();

    [GeneratedRegex(@"^a[ckt]tivi\w*$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex ActivityTitle();

    [GeneratedRegex(@"0\s?[=＝].{1,60}1\s?[=＝]")]
    private static partial Regex ZeroAndOne();
}
