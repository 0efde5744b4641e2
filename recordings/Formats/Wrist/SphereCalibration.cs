namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>An offset and a gain for each axis: a calibrated value is offset + gain × value.</summary>
internal sealed record AxisCorrection(double[] OffsetG, double[] Gain)
{
    public static AxisCorrection None { get; } = new([0, 0, 0], [1, 1, 1]);

    public double Apply(int axis, double value) => OffsetG[axis] + (Gain[axis] * value);
}

/// <summary>
/// Auto-calibration in the manner of GGIR: a still device feels only gravity, so the means of still windows belong on the unit sphere.
/// Unlike GGIR it has no temperature term, and windows that point the same way count once, so a night in one posture outweighs nothing.
/// </summary>
internal sealed class SphereCalibration(double rateHz)
{
    public const double WindowS = 10;
    private const double CellG = 0.05;
    private const double ReachG = 0.3;
    private const int FewestDirections = 6;
    private const double MaxErrorG = 0.01;
    private readonly OrderedDictionary<(int, int, int), (int Count, double[] Sum)> cells = [];

    public void Add(Spread[] window)
    {
        double[] mean = [window[0].Mean, window[1].Mean, window[2].Mean];
        if (
            window[0].Count >= 0.9 * WindowS * rateHz
            && Array.TrueForAll(window, axis => axis.Sd < Spread.StillSdG)
            && Math.Abs(Size(mean) - 1) < 0.25
        )
        {
            var cell = ((int)Math.Round(mean[0] / CellG), (int)Math.Round(mean[1] / CellG), (int)Math.Round(mean[2] / CellG));
            var (count, sum) = cells.GetValueOrDefault(cell, (0, [0, 0, 0]));
            cells[cell] = (count + 1, [sum[0] + mean[0], sum[1] + mean[1], sum[2] + mean[2]]);
        }
    }

    /// <summary>The correction, or none and the reason.</summary>
    public (AxisCorrection Correction, string? SkippedBecause) Fit()
    {
        double[][] points = [.. cells.Values.Select(cell => Array.ConvertAll(cell.Sum, sum => sum / cell.Count))];
        if (
            points.Length < FewestDirections
            || Enumerable.Range(0, 3).Any(axis => points.Min(point => point[axis]) > -ReachG || points.Max(point => point[axis]) < ReachG)
        )
        {
            return (AxisCorrection.None, Invariant($"its still moments do not cover the sphere (beyond ±{ReachG} g on every axis)"));
        }

        var correction = AxisCorrection.None;
        for (int round = 0; round < 1000; round++)
        {
            (var before, correction) = (correction, Improve(correction, points));
            if (
                before
                    .OffsetG.Concat(before.Gain)
                    .Zip(correction.OffsetG.Concat(correction.Gain))
                    .All(pair => Math.Abs(pair.First - pair.Second) < 1e-7)
            )
            {
                break;
            }
        }

        double ErrorG(AxisCorrection tried) => points.Average(point => Math.Abs(Size(tried, point) - 1));
        return
            ErrorG(correction) < MaxErrorG
            && correction.Gain.All(gain => Math.Abs(gain - 1) < 0.25)
            && correction.OffsetG.All(offset => Math.Abs(offset) < 0.25)
            ? (ErrorG(correction) < ErrorG(AxisCorrection.None) ? correction : AxisCorrection.None, null)
            : (
                AxisCorrection.None,
                Invariant($"no likely offset and gain bring its still moments within {1000 * MaxErrorG} mg of 1 g (they are ")
                    + Invariant($"{1000 * ErrorG(AxisCorrection.None):0} mg off)")
            );
    }

    // Regresses each point's nearest place on the sphere on the point, axis by axis. Points far from the sphere weigh less.
    private static AxisCorrection Improve(AxisCorrection correction, double[][] points)
    {
        double[] sizes = Array.ConvertAll(points, point => Size(correction, point));
        var better = new AxisCorrection(new double[3], new double[3]);
        for (int axis = 0; axis < 3; axis++)
        {
            double total = 0,
                x = 0,
                y = 0,
                xx = 0,
                xy = 0;
            for (int i = 0; i < points.Length; i++)
            {
                double weight = 1 / Math.Max(MaxErrorG, Math.Abs(sizes[i] - 1));
                double read = points[i][axis],
                    wanted = correction.Apply(axis, read) / sizes[i];
                (total, x, y, xx, xy) = (
                    total + weight,
                    x + (weight * read),
                    y + (weight * wanted),
                    xx + (weight * read * read),
                    xy + (weight * read * wanted)
                );
            }

            better.Gain[axis] = ((total * xy) - (x * y)) / ((total * xx) - (x * x));
            better.OffsetG[axis] = (y - (better.Gain[axis] * x)) / total;
        }

        return better;
    }

    private static double Size(double[] point) => Size(AxisCorrection.None, point);

    private static double Size(AxisCorrection correction, double[] point) =>
        double.Hypot(double.Hypot(correction.Apply(0, point[0]), correction.Apply(1, point[1])), correction.Apply(2, point[2]));
}
