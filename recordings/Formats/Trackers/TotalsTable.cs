using System.Globalization;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>One row of a table of totals.</summary>
/// <param name="Anchor">Its name, subject and clock. With only a date, the clock is that noon and there is no extent.</param>
/// <param name="Totals">Its measures.</param>
internal sealed record TotalsNight(StagedRecording Anchor, SleepTotals Totals);

/// <summary>Reads a table with a row of totals for each night.</summary>
internal sealed class TotalsTable
{
    private const int MaxRows = 200_000;
    private const double DayMin = 1440;

    /// <summary>A typical sleep that is shorter than this in minutes may as well be in hours.</summary>
    private const double ShortestPlainMin = 60;

    /// <summary>How far rounding may take a part past its whole, as a share of it.</summary>
    private const double Rounding = 0.02;

    private readonly Table table;
    private readonly TableRow cells;
    private readonly List<TotalsColumn> columns;

    private TotalsTable(Table table)
    {
        (this.table, cells) = (table, new TableRow(table));
        var all = Columns(table.Header);
        foreach (var share in all.Where(column => column is { IsDuration: true, IsPercent: true }))
        {
            table.Warn($"left out the column {Words.Quote(table.Header.Names[share.Index])}, which is a share and not a duration");
        }

        var used = all.Select(column => table.Header.Names[column.Index])
            .Concat(TotalsIdentity.Columns)
            .Append(table.Options.GroupColumn ?? "");
        var keys = used.Select(Words.Key).Append("").ToHashSet();
        if (
            !IndexTable.IsHeader(table.Header)
            && table.Header.Names.Where(name => !keys.Contains(Words.Key(name))).ToList() is [_, ..] unused
        )
        {
            table.Warn($"ignored the columns {Words.Some(unused, 12)}");
        }

        columns = all.FindAll(column => column is not { IsDuration: true, IsPercent: true });
        if (columns.GroupBy(column => column.Measure).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw new InputException(
                table.Path,
                $"found the columns {Words.Some(twice.Select(column => table.Header.Names[column.Index]))} for one measure, expected one"
            );
        }
    }

    public static bool Recognises(string path, ReadOptions options)
    {
        using var table = Table.TryOpen(path, options, IsHeader);
        return table is not null;
    }

    public static List<TotalsNight> Read(string path, ReadOptions options)
    {
        using var table = Table.Open(path, options, IsHeader, "a column of total sleep time, such as tst_min");
        return new TotalsTable(table).Nights();
    }

    /// <summary>A table of stages or of indices stays one, though it has a total beside them.</summary>
    public static bool HasOnlyTotals(string path, ReadOptions options)
    {
        using var table = Table.TryOpen(path, options, IsHeader);
        return table?.Header is { } header
            && !IndexTable.IsHeader(header)
            && !header.Has([.. StageTable.StageColumns, options.StageColumn ?? "stage", "time_s", "start_s"]);
    }

    private static List<TotalsColumn> Columns(Header header) => [.. header.Names.Select(TotalsColumn.Of).OfType<TotalsColumn>()];

    // A title such as "Total sleep time" is one cell, and a header has more.
    private static bool IsHeader(Header header) =>
        header.Names.Count(name => name.Length > 0) > 1
        && Columns(header).Exists(column => column is { Measure: TotalsMeasure.TotalSleep, IsPercent: false });

    private List<TotalsNight> Nights()
    {
        List<Row> rows = [];
        int groupColumn = table.Options.GroupColumn is { } group ? table.Header.Require(group) : Header.Absent;
        while (table.Read())
        {
            var values = columns.Select(column => (column.Measure, Cell: column.Read(table))).Where(one => one.Cell is not null);
            var row = new Row(
                table.Line,
                values.ToDictionary(one => one.Measure, one => one.Cell!.Value),
                TotalsIdentity.Read(cells, table.Text(groupColumn))
            );
            rows.Add(rows.Count < MaxRows ? row : throw table.Error(Invariant($"found over {MaxRows:N0} nights, expected fewer")));
        }

        if (rows.Exists(row => row.Who.IsDayInferred))
        {
            table.Warn("a start before noon was put on the day after its date; to say otherwise, give the start with its own date");
        }

        if (rows.FindAll(row => !row.Values.ContainsKey(TotalsMeasure.TotalSleep)) is [var first, ..] empty)
        {
            table.Warn(Invariant($"left out {Words.Count(empty.Count, "row")} with no total sleep time, the first on line {first.Line}"));
            rows.RemoveAll(row => !row.Values.ContainsKey(TotalsMeasure.TotalSleep));
        }

        CheckUnits(rows.Count > 0 ? rows : throw new InputException(table.Path, "found a header but no night with a total sleep time"));
        bool isFraction = rows.TrueForAll(row => row[TotalsMeasure.Efficiency] is null or <= 1);
        var nights = rows.ConvertAll(row => (row.Line, Night: Build(row, Totals(row, isFraction))));

        // A person's nights that have no names of their own are told apart by their dates.
        var shared = nights.CountBy(one => one.Night.Anchor.Name).ToDictionary();
        OrderedDictionary<string, TotalsNight> named = [];
        foreach (var (line, night) in nights.DistinctBy(one => (one.Night.Anchor.Name, one.Night.Anchor.Clock?.Start, one.Night.Totals)))
        {
            var (name, clock) = (night.Anchor.Name, night.Anchor.Clock);
            if (clock is not null && (name.Length == 0 || shared[name] > 1))
            {
                string format = night.Anchor.Hypnogram.Spans.Count > 0 ? "yyyy-MM-ddTHH:mm" : "yyyy-MM-dd";
                name = $"{name}/{clock.Start.ToString(format, CultureInfo.InvariantCulture)}".TrimStart('/');
            }

            if (!named.TryAdd(name, night with { Anchor = night.Anchor with { Name = name } }))
            {
                throw table.ErrorAt(
                    line,
                    $"found a second row for {(name.Length > 0 ? Words.Quote(name) : "the same night")}, expected one for each night; "
                        + "tell them apart with a recording, night or date column"
                );
            }
        }

        return [.. named.Values];
    }

    // Bare numbers are minutes only where total sleep is, and bare stages only where they add up to it, since they may be percentages.
    private void CheckUnits(List<Row> rows)
    {
        var bare = columns.FindAll(column =>
            column.IsDuration && rows.Exists(row => row.Values.GetValueOrDefault(column.Measure).LacksUnit)
        );
        var sleep = columns.Find(column => column.Measure == TotalsMeasure.TotalSleep)!;
        double[] sleeps = [.. rows.Select(row => row[TotalsMeasure.TotalSleep]!.Value).Order()];
        bool isMinutes = bare.Contains(sleep) ? sleeps[sleeps.Length / 2] >= ShortestPlainMin && sleeps[^1] <= DayMin : sleep.UnitS == 60;
        bool stagesAddUp =
            rows.Select(row =>
                    (row[TotalsMeasure.Light] + row[TotalsMeasure.Deep] + row[TotalsMeasure.Rem]) / row[TotalsMeasure.TotalSleep]
                )
                .Average(share => share is { } known && double.IsFinite(known) ? share : null)
            is > 0.8;
        if (
            bare.Find(column =>
                !isMinutes || (!stagesAddUp && column.Measure is TotalsMeasure.Light or TotalsMeasure.Deep or TotalsMeasure.Rem)
            ) is
            { } unclear
        )
        {
            throw unclear.NoUnit(table);
        }

        if (bare.Count > 0)
        {
            table.Warn($"read {Words.Some(bare.Select(column => table.Header.Names[column.Index]), 8)} as minutes, as no unit is stated");
        }
    }

    private SleepTotals Totals(Row row, bool isFraction)
    {
        double sleepMin = row[TotalsMeasure.TotalSleep]!.Value;
        foreach (var column in columns)
        {
            var (most, expected) = column.Measure switch
            {
                TotalsMeasure.Efficiency => (100, "at most 100%"),
                TotalsMeasure.Awakenings => (double.IsInteger(row[column.Measure] ?? 0) ? DayMin : -1, "a count"),
                TotalsMeasure.Light or TotalsMeasure.Deep or TotalsMeasure.Rem => (
                    (sleepMin * (1 + Rounding)) + 1,
                    "at most the total sleep"
                ),
                TotalsMeasure.TotalSleep when row[TotalsMeasure.TimeInBed] is { } inBedMin => (
                    (inBedMin * (1 + Rounding)) + 1,
                    "at most the time in bed"
                ),
                _ => (DayMin, "at most 24 hours"),
            };
            if (row[column.Measure] is { } value && value > most)
            {
                string found = Invariant($"{value:0.##}{(column.IsDuration ? " min" : "")}");
                throw table.ErrorAt(
                    row.Line,
                    $"found {found} in column {Words.Quote(table.Header.Names[column.Index])}, expected {expected}"
                );
            }
        }

        return new SleepTotals
        {
            TotalSleepMin = sleepMin,
            TimeInBedMin = row[TotalsMeasure.TimeInBed],
            EfficiencyPercent = row[TotalsMeasure.Efficiency] * (isFraction ? 100 : 1),
            LatencyMin = row[TotalsMeasure.Latency],
            WasoMin = row[TotalsMeasure.Waso],
            RemLatencyMin = row[TotalsMeasure.RemLatency],
            LightMin = row[TotalsMeasure.Light],
            DeepMin = row[TotalsMeasure.Deep],
            RemMin = row[TotalsMeasure.Rem],
            Awakenings = (int?)row[TotalsMeasure.Awakenings],
        };
    }

    private static TotalsNight Build(Row row, SleepTotals totals)
    {
        var who = row.Who;
        double lengthS = who.LengthS
            ?? 60 * (totals.TimeInBedMin ?? totals.TotalSleepMin + (totals.LatencyMin ?? 0) + (totals.WasoMin ?? 0));
        var extent = new Hypnogram(StageTable.DefaultEpochS, who.HasTime && lengthS > 0 ? [new(0, lengthS, Stage.Unscored)] : []);
        return new TotalsNight(
            new StagedRecording(who.Name, extent, StageTiming.Seconds, who.Start?.ToClock())
            {
                Subject = who.Subject,
                Group = who.Group,
                HasOnlyTotals = true,
            },
            totals
        );
    }

    private sealed record Row(long Line, Dictionary<TotalsMeasure, (double Value, bool LacksUnit)> Values, TotalsIdentity Who)
    {
        public double? this[TotalsMeasure measure] => Values.TryGetValue(measure, out var cell) ? cell.Value : null;
    }
}
