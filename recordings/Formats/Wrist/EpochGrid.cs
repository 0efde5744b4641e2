namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>One epoch of an actigraph, at a reading of its clock.</summary>
internal readonly record struct EpochRow(double TimeS, float[] Values);

/// <summary>An actigraph's epochs placed by their times, with NaN where rows are absent.</summary>
internal sealed class EpochGrid
{
    private const int MaxGapDays = 31;
    private const int MaxFilledSamples = 20_000_000;
    private readonly List<float>[] columns;

    public EpochGrid(string path, int epochS, int width, IEnumerable<EpochRow> rows, Losses losses)
    {
        EpochS = epochS;
        columns = [.. Enumerable.Range(0, width).Select(_ => new List<float>())];
        double gapsS = 0;
        foreach (var row in DeviceClock.InOrder(rows, row => row.TimeS, losses))
        {
            StartS = Length == 0 ? row.TimeS : StartS;
            double absent = Math.Round((row.TimeS - StartS) / epochS) - Length;
            if (absent < 0)
            {
                losses.Skip("row", "within the epoch of the row before");
                continue;
            }

            gapsS += absent * epochS;
            if (gapsS > MaxGapDays * DeviceClock.DayS || row.TimeS - StartS > DeviceClock.LongestS)
            {
                throw new InputException(
                    path,
                    Invariant($"found a row {(row.TimeS - StartS) / DeviceClock.DayS:N0} days after the first, ")
                        + Invariant($"expected at most {RecordingInfo.MaxDays} days with {MaxGapDays} of gaps. Did the clock jump?")
                );
            }

            if (gapsS / epochS * width > MaxFilledSamples)
            {
                throw new InputException(
                    path,
                    Invariant($"found gaps of over {MaxFilledSamples:N0} values in all its columns, expected fewer. Did the clock jump?")
                );
            }

            for (int column = 0; column < width; column++)
            {
                columns[column].AddRange(Enumerable.Repeat(float.NaN, (int)absent));
                columns[column].Add(row.Values[column]);
            }
        }

        if (Length == 0)
        {
            throw new InputException(path, "found a header but no readable epochs");
        }

        if (gapsS > 0)
        {
            losses.Note(Invariant($"{gapsS / 60:0.##} min have no rows, and are missing"));
        }
    }

    public int EpochS { get; }

    public double StartS { get; }

    public int Length => columns[0].Count;

    public double DurationS => (double)Length * EpochS;

    public List<float> this[int column] => columns[column];

    public EpochSeries Series(string name, WallClock clock, params IReadOnlyList<(int Column, string Name, string Unit)> channels) =>
        new(
            new RecordingInfo(
                name,
                clock,
                [.. channels.Select(one => new Channel(SensorKind.Wrist.Name, one.Name, 1.0 / EpochS, one.Unit))]
            ),
            [.. channels.Select(one => columns[one.Column].ToArray())]
        );

    /// <summary>The presses of the marker button, from a column in which they are 1.</summary>
    public List<Annotation> Markers(int column) =>
        [
            .. columns[column]
                .Index()
                .Where(epoch => epoch.Item == 1)
                .Select(epoch => new Annotation((double)epoch.Index * EpochS, 0, "marker")),
        ];
}
