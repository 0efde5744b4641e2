namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>
/// Acceleration in a table: ActiLife's raw export, a header with a time and x, y and z, or those four columns with no header.
/// </summary>
internal sealed class RawTable
{
    private const int BlockRows = 256;
    private const int RowsForRate = 2000;
    private const int MaxBadRowsInARow = 1000;
    private static readonly string[] Spellings =
    [
        "#",
        "#_g",
        "accelerometer_#",
        "acceleration_#",
        "accel_#",
        "accel_#_g",
        "acc_#",
        "acc_#_g",
        "a#",
        "#_axis",
    ];

    private static readonly string[][] AxisNames =
    [
        .. "xyz".Select(axis => Array.ConvertAll(Spellings, spelling => spelling.Replace('#', axis))),
    ];

    // Beside one of these, the axes are not what the table is about.
    private static readonly string[] OtherSignals =
    [
        "enmo",
        "enmo_g",
        "enmo_mg",
        "anglez",
        "axis1",
        "counts",
        "piezo",
        "bcg",
        "left",
        "right",
        "belt",
        "resp",
    ];
    private readonly Func<ReadOptions, Table> open;
    private readonly ReadOptions options;
    private readonly List<(long UnixMs, TimeSpan Offset)> offsets = [];
    private ClockKind kind;

    private RawTable(Func<ReadOptions, Table> open, ReadOptions options) => (this.open, this.options) = (open, options);

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options)
    {
        var preview = head.StartsWith("PAR1"u8) || head.StartsWith("PK\u0003\u0004"u8) ? null : TextPreview.Of(path);
        if (preview is not null && ActiLifeBanner.Find(preview) is { } banner)
        {
            return banner.EpochS == 0 ? OpenActiLife(preview, banner, options) : null;
        }

        using var headed = Table.TryOpen(path, options with { Warn = _ => { } }, header =>
            HasAxes(header) && TimeColumn.IsIn(header) && !header.Has(OtherSignals)
        );
        return headed is not null
                ? new RawTable(
                    given => Table.TryOpen(path, given, header => header.Names.SequenceEqual(headed.Header.Names))!,
                    options
                ).OpenTimed(path, "wrist-raw")
            : preview is not null && IsBare(preview)
                ? new RawTable(given => Bare(preview, 0, ["time", "x", "y", "z"], given), options).OpenTimed(path, "wrist-raw")
            : null;
    }

    private static string[] Names(char axis) => AxisNames[axis - 'x'];

    private static bool HasAxes(Header header) => "xyz".All(axis => header.Has(Names(axis)));

    // Four columns of numbers could be anything, so the first must be a date that moves on by under a second.
    private static bool IsBare(TextPreview preview)
    {
        static double? TimeS(string line) =>
            TextPreview.Split(line, SeparatorOf(line)) is not [var time, _, _, _, ..] cells
            || !cells[1..4].All(cell => Numbers.TryParsePlain(cell.Replace(',', '.'), out _))
                ? null
            : Numbers.TryParsePlain(time.Replace(',', '.'), out double unix)
                ? unix switch
                {
                    > 1e8 and < 1e10 => unix,
                    > 1e11 and < 1e13 => unix / 1000,
                    _ => null,
                }
            : (Timestamp.Parse(time, DateOrder.Dmy) ?? Timestamp.Parse(time, DateOrder.Mdy)) is { HasDate: true } stamp
                ? DeviceClock.Seconds(stamp.Local)
            : null;
        return preview.Lines.Where(line => line.Trim().Length > 0).Take(2).ToList() is [var first, var second]
            && TimeS(first) is { } firstS
            && TimeS(second) - firstS is >= 0 and < 1;
    }

    private static TextTable Bare(TextPreview preview, int linesAbove, string[] names, ReadOptions options)
    {
        string row = preview.Lines.Skip(linesAbove).FirstOrDefault(line => line.Any(char.IsDigit)) ?? "";
        string separator = SeparatorOf(row);
        string[] padded = [.. names, .. Enumerable.Repeat("", Math.Max(0, TextPreview.Split(row, separator).Length - names.Length))];
        return new TextTable(preview, linesAbove, separator, new Header(preview.Path, padded), options);
    }

    // With decimal commas, a comma cuts a row into the most cells without being its separator.
    private static string SeparatorOf(string row) =>
        TextPreview.Separators.Last(separator => separator == "," || row.Contains(separator, StringComparison.Ordinal));

    private static OpenedFile OpenActiLife(TextPreview preview, ActiLifeBanner banner, ReadOptions options)
    {
        const string Format = "actilife-raw-csv";
        string first = preview.Lines.Skip(banner.LinesAbove).FirstOrDefault() ?? "";
        bool hasTitles = first.TrimStart('"', ' ') is [var letter, ..] && char.IsLetter(letter);
        string[] cells = TextPreview.Split(first, SeparatorOf(first));
        bool hasTime = hasTitles ? TimeColumn.IsIn(new Header(preview.Path, cells)) : cells is [var cell, ..] && cell.Contains(':');

        // Older versions title the columns by ActiGraph's axis numbers, of which the first is y.
        string[] names = hasTitles
            ?
            [
                .. cells.Select(title =>
                    Settings.Words.Key(title) switch
                    {
                        "axis1" => "y",
                        "axis2" => "x",
                        "axis3" => "z",
                        _ => title,
                    }
                ),
            ]
            : [.. hasTime ? ["time"] : Array.Empty<string>(), "x", "y", "z"];
        if (!HasAxes(new Header(preview.Path, names)) || !(hasTime || banner.RateHz > 0))
        {
            throw new InputException(
                preview.Path,
                "found an ActiLife export of raw acceleration, expected x, y and z in it, with timestamps or a rate in Hz in its first line"
            );
        }

        Table Open(ReadOptions given)
        {
            var rows = Bare(preview, banner.LinesAbove + (hasTitles ? 1 : 0), names, given);
            rows.Banner = banner.Times;
            return rows;
        }

        var table = new RawTable(Open, options);
        if (hasTime)
        {
            return table.OpenTimed(preview.Path, Format);
        }

        double startS = DeviceClock.Seconds(banner.Start(options).Start.Time.DateTime);
        double stepS = 1.0 / banner.RateHz!.Value;
        IEnumerable<RawBlock> Blocks(Losses losses, CancellationToken cancellation) =>
            Gather(
                table.Rows(losses, cancellation).Select((row, index) => row with { TimeS = startS + (index * stepS) }),
                double.PositiveInfinity
            );
        return RawRecording.Open(preview.Path, options, new RawDevice(Format, banner.RateHz.Value, Blocks) { RateIsExact = true });
    }

    private static IEnumerable<RawBlock> Gather(IEnumerable<Row> rows, double longestStepS)
    {
        List<float> xyz = new(3 * BlockRows);
        double startS = 0,
            lastS = 0;
        var seam = Seam.Joined;
        foreach (var row in rows)
        {
            bool breaks = xyz.Count > 0 && row.TimeS - lastS > longestStepS;
            if (breaks || xyz.Count == 3 * BlockRows)
            {
                yield return new RawBlock(startS, [.. xyz], seam);
                xyz.Clear();
                seam = breaks ? Seam.Missing : Seam.Joined;
            }

            (startS, lastS) = (xyz.Count == 0 ? row.TimeS : startS, row.TimeS);
            xyz.AddRange([row.X, row.Y, row.Z]);
        }

        if (xyz.Count > 0)
        {
            yield return new RawBlock(startS, [.. xyz], seam);
        }
    }

    private OpenedFile OpenTimed(string path, string format)
    {
        double[] timesS = [.. Rows(new Losses(), options.Cancellation).Take(RowsForRate).Select(row => row.TimeS)];
        double[] stepsS = [.. timesS.Zip(timesS.Skip(1), (before, after) => after - before).Order()];
        if (stepsS.Length == 0 || stepsS[(stepsS.Length - 1) / 2] <= 0 || stepsS.Count(step => step == 0) > 1 + (stepsS.Length / 4))
        {
            throw new InputException(
                path,
                "found x, y and z without rising times, expected rows at least a millisecond apart. "
                    + "Did a spreadsheet drop the fractions of a second?"
            );
        }

        double longestStepS = (1.5 * stepsS[(stepsS.Length - 1) / 2]) + 0.0006;
        double rateHz = Math.Round(1 / stepsS.Where(step => step > 0 && step <= longestStepS).Average(), 4);
        var (name, stated, _) = FolderManifest.Identify(path, null);
        WallClock Clock(double startS, double durationS)
        {
            if (kind == ClockKind.Elapsed)
            {
                return stated.Kind == ClockKind.Elapsed ? stated : stated.SetAhead(TimeSpan.FromSeconds(startS));
            }

            var start = new Moment((long)Math.Round(startS * 1000), offsets[0].Offset);
            return new WallClock(start.Time, offsets.Skip(1).Select(change => ((change.UnixMs / 1000.0) - startS, change.Offset)), kind);
        }

        IEnumerable<RawBlock> Blocks(Losses losses, CancellationToken cancellation) =>
            Gather(DeviceClock.InOrder(Rows(losses, cancellation), row => row.TimeS, losses), longestStepS);
        return RawRecording.Open(path, options, new RawDevice(format, rateHz, Blocks) { Name = name, Clock = Clock });
    }

    private IEnumerable<Row> Rows(Losses losses, CancellationToken cancellation)
    {
        using var table = open(
            options with
            {
                Warn = _ => losses.Note("some rows are short, cut off or not samples, and are lost"),
                Cancellation = cancellation,
            }
        );
        int[] columns = [.. "xyz".Select(axis => table.Header.Find(Names(axis)))];
        int nameColumn = table.Header.Find(Table.RecordingColumns);
        var times = TimeColumn.IsIn(table.Header) ? new TimeColumn(table) : null;
        float Axis(int axis) => table.Number(columns[axis]) is { } value && Math.Abs(value) < 1e6 ? (float)value : float.NaN;
        string? series = null;
        for (int badRunning = 0; ;)
        {
            Row? row;
            long line = table.Line;
            bool split = false;
            try
            {
                if (!table.Read())
                {
                    yield break;
                }

                split = true;
                row = new Row(times is null ? 0 : Note(times.Read(), times.Kind), Axis(0), Axis(1), Axis(2));
                badRunning = 0;
            }
            // A fault in the first row is one of spelling, such as an unknown order of day and month, which the user must settle.
            catch (InputException error) when (series is not null)
            {
                // After a failure to read, other than a row that is too wide, the parser would replay its old buffer for ever.
                if (!(split || error.Message.Contains("as in the header", StringComparison.Ordinal)) || ++badRunning > MaxBadRowsInARow)
                {
                    losses.Note(Invariant($"nothing can be read after line {line - Math.Max(0, badRunning - 1):N0}; the rest is lost"));
                    yield break;
                }

                // Without times, a row that cannot be read must keep its place.
                losses.Skip(
                    "row",
                    times is null
                        ? "that cannot be read; rows have no times, so any lost with them make the rest early"
                        : "that cannot be read"
                );
                row = times is null ? new Row(0, float.NaN, float.NaN, float.NaN) : null;
            }

            if (badRunning == 0 && (series ??= table.Text(nameColumn)) != table.Text(nameColumn) && table.Text(nameColumn).Length > 0)
            {
                throw table.Error("found a second recording, expected one in a file of raw acceleration");
            }

            if (row is not null)
            {
                yield return row.Value;
            }
        }
    }

    private double Note(Moment moment, ClockKind given)
    {
        kind = given;
        if (offsets.Count == 0 || (moment.Offset != offsets[^1].Offset && moment.UnixMs > offsets[^1].UnixMs && offsets.Count < 100))
        {
            offsets.Add((moment.UnixMs, moment.Offset));
        }

        return moment.UnixMs / 1000.0;
    }

    private readonly record struct Row(double TimeS, float X, float Y, float Z);
}
