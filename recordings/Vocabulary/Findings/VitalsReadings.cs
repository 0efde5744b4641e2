namespace SleepBench.Recordings;

/// <summary>Makes rows of 30 s, at whole multiples of that from time 0, of what was measured at another pace.</summary>
internal static class VitalsReadings
{
    private const double RowS = VitalsRow.LengthS;
    private const double SlowestPaceS = 600;

    /// <summary>
    /// Means of the readings in each row. Where readings are a row or more apart, each stands for the rows until the next is due.
    /// </summary>
    public static List<VitalsRow> Rows(List<VitalsRow> readings)
    {
        double[] stepsS = [.. readings.Zip(readings.Skip(1), (before, after) => after.StartS - before.StartS).Order()];
        double paceS = stepsS.Length > 0 ? Math.Min(SlowestPaceS, stepsS[(stepsS.Length - 1) / 2]) : 0;
        IEnumerable<double> RowsOf(VitalsRow reading, int index)
        {
            double untilS = Math.Min(reading.StartS + paceS, index + 1 < readings.Count ? readings[index + 1].StartS : double.MaxValue);
            double first = Math.Floor((reading.StartS / RowS) + 0.5);
            return paceS < RowS - 1
                ? [Math.Floor(reading.StartS / RowS)]
                : Enumerable.Range(0, (int)(Math.Floor((untilS / RowS) + 0.5) - first)).Select(row => first + row);
        }

        return
        [
            .. readings
                .SelectMany((reading, index) => RowsOf(reading, index), (reading, row) => (Row: row, Reading: reading))
                .GroupBy(one => one.Row, one => one.Reading)
                .Select(row =>
                {
                    double Mean(Func<VitalsRow, double> read) =>
                        row.Select(read).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();
                    return new VitalsRow(
                        row.Key * RowS,
                        Mean(one => one.HeartRateBpm),
                        Mean(one => one.BreathingRateBpm),
                        Mean(one => one.SdnnMs)
                    );
                }),
        ];
    }

    /// <summary>The rows of beats whose own clock starts <paramref name="lateS"/> after time 0.</summary>
    public static List<VitalsRow> OfBeats(List<double> beatsS, double lateS)
    {
        double wholeS = Math.Floor(lateS / RowS) * RowS;
        var near = beatsS.ConvertAll(timeS => timeS + lateS - wholeS);
        double endS = near.LastOrDefault();
        return VitalsDefinition
            .Rows(near, [], [new Interval(lateS - wholeS, endS)], endS)
            .ConvertAll(row => row with { StartS = row.StartS + wholeS });
    }
}
