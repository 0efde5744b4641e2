using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>
/// An evenly sampled signal in a table: <c>time_s</c> and its channels, a belt with its rate in an <c>fs</c> column, or
/// an oximeter's readings with clock times.
/// One pass finds the rate, which rounded times only give on average, and another streams the samples.
/// </summary>
internal sealed class SampledTable : ISignalSource
{
    private const int ChunkRows = 8192;
    private const int RowsForSpacing = 1000;
    private const double LongestGapS = 7 * 86_400;
    private const double LatestStartS = 86_400;
    private const double HighestRateHz = 20_000;
    private const int MaxChannels = 256;

    // A table that could be two sensors' is the one whose columns are the least likely to be there by chance.
    private static readonly SensorKind[] Kinds =
    [
        .. SensorKind
            .All.Where(kind => kind.Headings.Length > 0)
            .OrderBy(kind => (kind.IsOneColumn, !kind.IsUncalibrated, kind.Site == SensorSite.Wrist)),
    ];

    private static readonly string[] TimeColumns = ["time_s", "seconds", "time"],
        RateColumns = ["fs", "rate_hz"];

    private readonly string path;
    private readonly ReadOptions options;
    private readonly int timeColumn;
    private readonly int[] columns;
    private readonly bool[] isOximeter;
    private readonly bool hasStamps;
    private double gapFromS;
    private (double RecordedS, double GapsS) survey;

    private SampledTable(Table table, ReadOptions options, string? otherwiseName)
    {
        // A belt's export fills its other columns on the first row only, so short rows are no news there.
        path = table.Path;
        this.options = table.Header.Has(RateColumns) ? table.Options : options;
        var header = table.Header;
        timeColumn = header.Has(RateColumns) ? Header.Absent : header.Find(TimeColumns);
        var found = ChannelsOf(header, options.Use);
        if (found.Count > MaxChannels)
        {
            throw new InputException(path, Invariant($"found {found.Count:N0} channels of one sensor, expected at most {MaxChannels}"));
        }

        columns = [.. found.Select(one => one.Column)];
        isOximeter = [.. found.Select(one => one.Sensor == SensorKind.Spo2)];
        hasStamps = found[0].Sensor.IsOneColumn && !header.Has([.. RateColumns, "time_s"]);
        var times = new SampleTimes(table, timeColumn, hasStamps);
        double rateHz = header.Has(RateColumns) ? StatedRate(table) : FindRate(table, times, found[0].Sensor);
        var (name, clock, side) = FolderManifest.Identify(path, otherwiseName);
        Info = new RecordingInfo(
            name,
            times.Clock ?? clock,
            found.ConvertAll(one => new Channel(one.Sensor.Name, one.Name, rateHz, one.Sensor.UnitOf(one.Name)))
        )
        {
            Side = side,
            OriginS = FirstS ?? 0,
        };
    }

    public RecordingInfo Info { get; }

    /// <summary>The time in its first row; null if it has no times.</summary>
    public double? FirstS { get; private set; }

    public static SampledTable? TryOpen(string path, ReadOptions options, string? otherwiseName = null)
    {
        using var table = Table.TryOpen(path, options with { Warn = _ => { } }, IsHeader);
        return table is null ? null : new SampledTable(table, options, otherwiseName);
    }

    public void Play(ISignalSink sink, CancellationToken cancellation) => _ = Steps(sink, FirstS ?? 0, cancellation).Last();

    /// <summary>Plays a chunk at a time, giving the seconds reached. Time from the origin to the first row is missing.</summary>
    public IEnumerable<double> Steps(ISignalSink sink, double originS, CancellationToken cancellation)
    {
        if (FirstS - originS > LatestStartS)
        {
            throw new InputException(
                path,
                Invariant($"found a first time of {FirstS} s, expected the clock of the files beside it, which start at {originS} s")
            );
        }

        new GapLimit(path).Add(survey.RecordedS, survey.GapsS + (FirstS - originS ?? 0), [.. Info.Channels.Select(one => one.RateHz)]);
        using var table = Table.TryOpen(path, options with { Cancellation = cancellation }, IsHeader)!;
        float[][] buffers = [.. columns.Select(_ => new float[ChunkRows])];
        double rateHz = Info.Channels[0].RateHz;
        var times = new SampleTimes(table, timeColumn, hasStamps);
        long written = 0;
        int count = 0;
        double Flush()
        {
            for (int channel = 0; channel < buffers.Length; channel++)
            {
                sink.Write(new SignalChunk(channel, written, buffers[channel].AsSpan(0, count)));
            }

            (written, count) = (written + count, 0);
            return written / rateHz;
        }

        for (double? lastS = null; table.Read();)
        {
            double? timeS = times.Read();
            if (IsARepeat(timeS, lastS))
            {
                continue;
            }

            double absentS =
                lastS is null ? timeS - originS ?? 0
                : timeS - lastS >= gapFromS ? (timeS - lastS ?? 0) - (1 / rateHz)
                : 0;
            for (long missing = Math.Max(0, (long)Math.Round(absentS * rateHz)); missing >= 0; missing--)
            {
                for (int channel = 0; channel < buffers.Length; channel++)
                {
                    buffers[channel][count] = missing > 0 ? float.NaN : (float)Reading(table, channel);
                }

                if (++count == ChunkRows)
                {
                    yield return Flush();
                }
            }

            lastS = timeS;
        }

        yield return Flush();
    }

    public static bool IsHeader(Header header) =>
        Kinds.FirstOrDefault(kind => header.Has(kind.Headings)) is { } sensor
        && (header.Has(TimeColumns) || header.Has(RateColumns) || (sensor.IsOneColumn && TimeColumn.IsIn(header)))

        // Tables of stages and of events may have a column of SpO2 too.
        && !(sensor.IsOneColumn && (header.Has("stage", "type") || BeatTable.HasIntervals(header)));

    private List<(SensorKind Sensor, int Column, string Name)> ChannelsOf(Header header, SensorUse use)
    {
        var present = Kinds.Where(kind => header.Has(kind.Headings)).ToList();
        var sensor = present.Find(kind => use.Reads(kind, present)) ?? present[0];
        if (sensor.IsOneColumn)
        {
            var single = SensorKind.All.Intersect(present).Where(kind => kind.IsOneColumn);
            return [.. single.Select(kind => (kind, header.Find(kind.Headings), kind.Name))];
        }

        var own = sensor.IsUncalibrated
            ? sensor.Headings.Select(name => header.Find(name)).Where(column => column != Header.Absent)
            : Enumerable.Range(0, header.Names.Count).Where(column => column != timeColumn && header.Names[column].Length > 0);
        return [.. own.Select(column => (sensor, column, header.Names[column].ToLowerInvariant()))];
    }

    // Oximeters write dashes where they have no reading, and some a percent sign after each.
    private double Reading(Table table, int channel) =>
        (isOximeter[channel] ? table.Text(columns[channel]) : null) switch
        {
            { } text when text.Trim('-', ' ').Length == 0 => double.NaN,
            [.. var number, '%'] when Numbers.TryParsePlain(number.Trim().Replace(',', '.'), out double percent) => percent,
            _ => table.Number(columns[channel]) ?? double.NaN,
        };

    // An oximeter's clock counts whole seconds, so two of its rows may share one. The first stands for both.
    private bool IsARepeat(double? timeS, double? lastS) => timeS is not null && timeS == lastS && isOximeter is [true];

    private double StatedRate(Table table)
    {
        int column = table.Header.Find(RateColumns);
        return !table.Read() ? throw new InputException(path, "found a header but no rows")
            : table.Number(column) is { } stated and >= 0.01 and <= HighestRateHz ? stated
            : throw table.Error(column, "the sample rate in Hz");
    }

    private double FindRate(Table table, SampleTimes times, SensorKind sensor)
    {
        List<double> first = [];
        double sumS = 0;
        double steps = 0;
        double gapsS = 0;
        void Tally(double stepS) =>
            (sumS, steps, gapsS) = stepS < gapFromS ? (sumS + stepS, steps + 1, gapsS) : (sumS, steps, gapsS + stepS);
        void Settle()
        {
            // Times that jitter come early as well as late, which absent rows never do.
            double[] sorted = [.. first.Order()];
            double usualS = sorted[sorted.Length / 2];
            gapFromS = usualS * (sorted[sorted.Length / 20] < 0.8 * usualS ? 2.5 : 1.5);
            first.ForEach(Tally);
        }

        for (double? lastS = null; table.Read();)
        {
            double timeS = times.Read() ?? throw times.Error("seconds");
            FirstS ??= timeS;
            if (timeS - lastS is { } stepS && !IsARepeat(timeS, lastS))
            {
                if (stepS is <= 0 or > LongestGapS)
                {
                    throw times.Error(
                        stepS == 0
                            ? "rising times. Are they written with too few decimals for the rate?"
                            : "rising times, with no gap of over 7 days. Did the clock jump?"
                    );
                }

                if (first.Count == RowsForSpacing)
                {
                    Tally(stepS);
                }
                else
                {
                    first.Add(stepS);
                    if (first.Count == RowsForSpacing)
                    {
                        Settle();
                    }
                }
            }

            lastS = timeS;
        }

        if (first.Count is > 0 and < RowsForSpacing)
        {
            Settle();
        }

        survey = (sumS, gapsS);

        // A capture of under 20 s has too few temperatures to show their rate.
        return steps / sumS is var rateHz and >= 0.01 and <= HighestRateHz ? Math.Round(rateHz, 4)
            : steps == 0 && sensor == SensorKind.Temperature ? sensor.RateHz
            : throw new InputException(
                path,
                Invariant($"found {Words.Count((long)steps, "step")} between rows, expected samples at 0.01 to {HighestRateHz} Hz")
            );
    }
}
