using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>What places the rows of a stage table in time.</summary>
internal enum StageTiming
{
    /// <summary>Nothing but their order.</summary>
    Position,
    EpochNumber,
    Seconds,
    Clock,
}

/// <summary>The stages of one recording in a table.</summary>
/// <param name="Name">The recording; empty when the table has no such column.</param>
/// <param name="Hypnogram">Its stages.</param>
/// <param name="Timing">What placed them.</param>
/// <param name="Clock">The wall clock at time 0, if the table or its <c>recording.json</c> gives it.</param>
internal sealed record StagedRecording(string Name, Hypnogram Hypnogram, StageTiming Timing, WallClock? Clock)
{
    /// <summary>The person, where a table tells people from their nights.</summary>
    public string Subject { get; init; } = Name;

    /// <summary>The group that the table puts it in; empty for none.</summary>
    public string Group { get; init; } = "";

    /// <summary>Whether it is a night's totals, which have no epochs to line up with.</summary>
    public bool HasOnlyTotals { get; init; }

    /// <summary>The tracker's export that it is a night of, if it is.</summary>
    public Trackers.TrackerNights? Export { get; init; }

    /// <summary>
    /// Why it cannot be a night's scoring, if it is scraps with long holes between. That is how a list of stage changes, or durations
    /// in minutes, come out.
    /// </summary>
    public string? Doubt
    {
        get
        {
            var pieces = SleepPeriods.Join(Hypnogram.Spans.Select(span => span.Interval), Hypnogram.ToleranceS);
            double coveredS = pieces.Sum(piece => piece.DurationS);
            double extentS = Hypnogram.Extent.DurationS;
            return coveredS < extentS / 2 && coveredS < 600 * pieces.Count
                ? Invariant($"the rows cover only {coveredS / 60:0.#} of {extentS / 60:0.#} minutes, in {pieces.Count} pieces. ")
                    + "If each row is a bout, give its length in seconds as duration_s"
                : null;
        }
    }
}

/// <summary>Reads hypnograms from <c>epochs.csv</c> and tables like it: by seconds, clock time, epoch number or one label a line.</summary>
internal sealed class StageTable
{
    public const double DefaultEpochS = 30;

    private const double LongestEpochS = 300;
    private const int FreeRows = 1 << 14;
    private const int MostRowsASecond = 2;
    public static readonly string[] StageColumns =
    [
        "stage",
        .. Glossary.Columns["stage"],
        "label",
        "state",
        "sleep_or_awake",
        "sleep_wake",
    ];

    private readonly Table table;
    private readonly double? epochS;
    private readonly TimeColumn? times;
    private readonly int epochColumn;

    private StageTable(Table table, double? epochS)
    {
        this.table = table;
        this.epochS = epochS;
        times = TimeColumn.IsIn(table.Header) ? new TimeColumn(table) : null;
        epochColumn = table.Header.Find("epoch", "epoch_index", "epoch_number");
    }

    public static bool Recognises(string path, ReadOptions options)
    {
        using var table = TryOpen(path, options);
        return table is not null;
    }

    /// <summary>Reads a file, or the <c>epochs.csv</c> of a findings folder.</summary>
    public static List<StagedRecording> Read(string path, ReadOptions options, double? epochS = null, string? recordingColumn = null)
    {
        if (Trackers.TrackerFormats.TryReadStages(path, options) is { } nights)
        {
            return nights;
        }

        var exported = Directory.Exists(path) ? DominoExport.TryOpenFolder(path, options) : null;
        if (exported is null && Directory.Exists(path))
        {
            path = FileNames.Find(path, FindingsWriter.EpochsFile)
                ?? throw new InputException(path, $"found a folder with no {FindingsWriter.EpochsFile}");
        }

        if ((exported ?? (options.StageColumn is null ? FileFormats.TryOpen(path, options) : null)) is { } opened)
        {
            return
                OpenedFindings
                    .Of(opened, path, options, withVitals: false)
                    .FindAll(night => night.HasStages)
                    .ConvertAll(night => night.Staged)
                    is [_, ..] staged
                ? staged
                : throw new InputException(path, $"found {opened.Format} with no sleep stages");
        }

        using var table = TryOpen(path, options)
            ?? throw new InputException(
                path,
                $"found {Table.Describe(path)}; expected the columns start_s and {options.StageColumn ?? "stage"}, or one stage a line"
            );
        int column = table.Header.Find(NamesOfStage(path, table.Header, options));
        return new StageTable(table, epochS).ReadColumns([column], recordingColumn)[0];
    }

    /// <summary>Reads several scorings that share the rows of one table.</summary>
    public static List<StagedRecording>[] ReadSideBySide(
        string path,
        string[] columns,
        ReadOptions options,
        double? epochS,
        string? recordingColumn
    )
    {
        using var table = Table.OpenWithColumns(path, options, columns);
        return new StageTable(table, epochS).ReadColumns([.. columns.Select(table.Header.Require)], recordingColumn);
    }

    private static string[] NamesOfStage(string path, Header header, ReadOptions options) =>
        options.StageColumn is { } column ? [column] : [.. StageColumns, .. BidsStages.Columns(path, header)];

    private static Table? TryOpen(string path, ReadOptions options)
    {
        if (Table.TryOpen(path, options, header => header.Has(NamesOfStage(path, header, options))) is { } headed)
        {
            return headed;
        }

        static bool IsLabel(string text) => StageLabels.Named(text) is not null || Numbers.TryParsePlain(text, out _);
        if (Workbook.Recognises(path))
        {
            return WorkbookTable.TryOpenBare(path, options, "stage", IsLabel);
        }

        var preview = TextPreview.Of(path);
        string? first = preview.Lines.Select(line => line.Trim()).FirstOrDefault(line => line.Length > 0);
        return first is not null && IsLabel(first) ? new TextTable(preview, 0, "\t", new Header(path, ["stage"]), options) : null;
    }

    private List<StagedRecording>[] ReadColumns(int[] stageColumns, string? recordingColumn)
    {
        var header = table.Header;
        int nameColumn = recordingColumn is null ? header.Find(Table.RecordingColumns) : header.Require(recordingColumn);
        int subjectColumn = recordingColumn is null ? header.Find(Table.SubjectColumns) : nameColumn;
        int nightColumn = nameColumn == subjectColumn ? header.Find("night") : Header.Absent;
        int groupColumn = table.Options.GroupColumn is { } group ? header.Require(group) : Header.Absent;
        var lengths = new RowLength(table);
        var scorings = Array.ConvertAll(stageColumns, column => (Column: column, Labels: BidsStages.LabelsOf(table, column)));
        OrderedDictionary<string, (string Subject, string Group, List<Row> Rows)> recordings = [];
        string? previous = null;
        int filterColumn = table.Options.Where is { } filter ? header.Require(filter.Column) : Header.Absent;
        while (table.Read())
        {
            if (
                filterColumn != Header.Absent
                && !table.Text(filterColumn).Equals(table.Options.Where!.Value.Value, StringComparison.OrdinalIgnoreCase)
            )
            {
                continue;
            }

            string name = table.Text(nameColumn);
            if (name.Length == 0 && nameColumn != Header.Absent)
            {
                throw table.Error(nameColumn, "a name on every row");
            }

            name += nightColumn == Header.Absent ? "" : "/" + table.Text(nightColumn);
            if (name != previous)
            {
                recordings.TryAdd(
                    name,
                    (subjectColumn == Header.Absent ? table.Text(nameColumn) : table.Text(subjectColumn), table.Text(groupColumn), [])
                );
                times?.Restart();
                previous = name;
            }

            var rows = recordings[name].Rows;
            if (times is null && epochColumn == Header.Absent && rows.Count == 0)
            {
                RefuseUnknownTimes();
            }

            var at = times?.Read() ?? Numbered(rows.Count);
            double? durationS = lengths.Read(at);
            if (durationS < 0.01)
            {
                throw table.Error(Invariant($"found a row that lasts {durationS} s, expected a duration from 0.01 s"));
            }

            rows.Add(new Row(at, durationS, Array.ConvertAll(scorings, one => one.Labels.Read(table, one.Column)), table.Line));
            RefuseTooMany(rows);
        }

        var manifest = FolderManifest.Describing(table.Path);
        var built = recordings.Select(pair => Build(pair.Key, pair.Value.Subject, pair.Value.Group, pair.Value.Rows, manifest)).ToList();
        return [.. stageColumns.Select((_, scoring) => built.Select(recording => recording[scoring]).ToList())];
    }

    // It looks each time that their number doubles, so a huge table is refused long before its end.
    private void RefuseTooMany(List<Row> rows)
    {
        if (rows.Count < FreeRows || !int.IsPow2(rows.Count))
        {
            return;
        }

        double spanS = (rows.Max(row => row.At.UnixMs) - rows.Min(row => row.At.UnixMs)) / 1000.0;
        if (rows.Count > MostRowsASecond * spanS || spanS > RecordingInfo.MaxDurationS)
        {
            throw table.Error(
                Invariant($"found {rows.Count:N0} epochs of one recording in {spanS:0} s. Past {FreeRows:N0}, expected at most ")
                    + Invariant($"{MostRowsASecond} a second, over {RecordingInfo.MaxDays} days at most")
            );
        }
    }

    // Pairing by position would hide any difference between the clocks.
    private void RefuseUnknownTimes()
    {
        static bool IsTime(string text) =>
            text.Contains(':') && (Timestamp.Parse(text, DateOrder.Dmy) ?? Timestamp.Parse(text, DateOrder.Mdy)) is not null;
        foreach (var (_, name) in table.Header.Names.Index().Where(column => IsTime(table.Text(column.Index))))
        {
            throw table.Error($"found times in the column {Words.Quote(name)}; name it timestamp, so that epochs are paired by time");
        }
    }

    private Moment Numbered(int rowsBefore)
    {
        double number =
            epochColumn == Header.Absent ? rowsBefore
            : table.Number(epochColumn, usuallyWhole: true) is { } given && double.IsInteger(given) && Math.Abs(given) < 1e9 ? given
            : throw table.Error(epochColumn, "a whole epoch number");
        return new Moment((long)Math.Round(number * (epochS ?? DefaultEpochS) * 1000), TimeSpan.Zero);
    }

    private StagedRecording[] Build(string name, string subject, string group, List<Row> unordered, FolderManifest? manifest)
    {
        var timing =
            times is null ? (epochColumn == Header.Absent ? StageTiming.Position : StageTiming.EpochNumber)
            : times.Kind == ClockKind.Elapsed ? StageTiming.Seconds
            : StageTiming.Clock;
        bool isInOrder = Enumerable.Range(1, unordered.Count - 1).All(row => unordered[row].At.UnixMs > unordered[row - 1].At.UnixMs);
        var rows = isInOrder
            ? unordered
            : [.. unordered.DistinctBy(row => (row.At.UnixMs, row.DurationS, string.Join(',', row.Stages))).OrderBy(row => row.At.UnixMs)];
        long originMs = timing == StageTiming.Clock ? rows[0].At.UnixMs : 0;
        double spacingS = times is null || rows.Count == 1 ? epochS ?? DefaultEpochS : Spacing(rows);
        List<Interval> intervals = [];
        foreach (var (index, row) in rows.Index())
        {
            double startS = (row.At.UnixMs - originMs) / 1000.0;
            if (index > 0 && startS < intervals[^1].EndS - Hypnogram.ToleranceS)
            {
                throw table.ErrorAt(
                    row.Line,
                    Invariant($"this epoch overlaps the one on line {rows[index - 1].Line}; ")
                        + "expected each time once in a recording. If the table holds several, add a recording column"
                );
            }

            double nextS = index + 1 < rows.Count ? (rows[index + 1].At.UnixMs - originMs) / 1000.0 : double.PositiveInfinity;

            // Times that jitter around the spacing still tile.
            intervals.Add(
                new Interval(
                    startS,
                    row.DurationS is { } stated ? startS + stated
                        : Math.Abs(nextS - startS - spacingS) < spacingS / 10 ? nextS
                        : startS + spacingS
                )
            );
        }

        double gridS = epochS ?? (rows.Exists(row => row.DurationS is not null) ? Grid(intervals) : spacingS);
        var clock =
            timing == StageTiming.Clock
                ? ClockOf(rows)
                : BidsSidecars.Start(table.Path, table.Options) ?? manifest?.ClockOf(name, table.Path, table.Warn);
        return
        [
            .. rows[0]
                .Stages.Select(
                    (_, scoring) =>
                        new StagedRecording(
                            name,
                            new Hypnogram(
                                gridS,
                                intervals.Select((span, row) => new StageSpan(span.StartS, span.EndS, rows[row].Stages[scoring]))
                            ),
                            timing,
                            clock
                        )
                        {
                            Subject = subject,
                            Group = group,
                        }
                ),
        ];
    }

    // The commonest spacing. Rows that only mark changes of stage have none, and reading them as epochs would drop most of the night.
    private double Spacing(List<Row> rows)
    {
        var spacings = rows.Zip(rows.Skip(1), (before, after) => Math.Round((after.At.UnixMs - before.At.UnixMs) / 100.0) / 10)
            .Where(spacing => spacing > 0)
            .ToList();
        if (spacings.Count == 0)
        {
            return DefaultEpochS;
        }

        double commonest = spacings.CountBy(spacing => spacing).OrderByDescending(pair => pair.Value).ThenBy(pair => pair.Key).First().Key;
        bool regular =
            commonest <= LongestEpochS && spacings.Count(spacing => Math.Abs(spacing - commonest) < commonest / 10) * 2 >= spacings.Count;
        return regular || rows.TrueForAll(row => row.DurationS is not null)
            ? commonest
            : throw table.ErrorAt(
                rows[1].Line,
                Invariant(
                    $"found rows with no regular spacing of up to {LongestEpochS} s; expected a row for each epoch, or a duration_s column"
                )
            );
    }

    /// <summary>
    /// The epoch of rows with durations: their common length, or for bouts the longest usual epoch that divides them all.
    /// </summary>
    public static double Grid(List<Interval> intervals)
    {
        double firstS = Math.Round(intervals[0].DurationS, 3);
        var whole = intervals.Count > 2 ? intervals[..^1] : intervals;
        bool Divides(double gridS) => whole.TrueForAll(span => Math.Abs(Math.IEEERemainder(span.DurationS, gridS)) < Hypnogram.ToleranceS);
        return firstS <= LongestEpochS && whole.TrueForAll(span => Math.Abs(span.DurationS - firstS) < Hypnogram.ToleranceS)
            ? firstS
            : new[] { DefaultEpochS, 20, 15, 10, 5 }.FirstOrDefault(Divides, 1);
    }

    private WallClock ClockOf(List<Row> rows) =>
        new(
            rows[0].At.Time,
            rows.Zip(rows.Skip(1))
                .Where(pair => pair.First.At.Offset != pair.Second.At.Offset)
                .Select(pair => ((pair.Second.At.UnixMs - rows[0].At.UnixMs) / 1000.0, pair.Second.At.Offset)),
            times!.Kind
        );

    private readonly record struct Row(Moment At, double? DurationS, Stage[] Stages, long Line);
}
