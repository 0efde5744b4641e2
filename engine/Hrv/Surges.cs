using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Hrv;

/// <summary>
/// The brief rises of heart rate that end apneas, and how alike neighbouring ones are. The idea is that of Hayano et al. 2011; the
/// thresholds are ours, and a model weighs the results in place of their rules.
/// </summary>
internal sealed class Surges
{
    private const int Reach = 24;
    private const int ShapeReach = 36;
    private const int AroundS = 120;

    private readonly List<(double TimeS, double Depth, double Likeness, double Unevenness, double Steepness)> found = [];

    /// <param name="swings">The log interval, band-passed, in which a surge is a dip.</param>
    public Surges(double[] swings)
    {
        List<(int At, double Depth, double Steepness)> dips = [];
        for (int i = ShapeReach; i < swings.Length - ShapeReach; i++)
        {
            bool isATrough = swings[i] < swings[i - 1] && swings[i] <= swings[i + 1];
            if (isATrough && Extent(swings.AsSpan(i - Reach, 2 * Reach)).Least == swings[i])
            {
                double before = Extent(swings.AsSpan(i - ShapeReach, ShapeReach)).Most - swings[i];
                double after = Extent(swings.AsSpan(i, ShapeReach)).Most - swings[i];
                dips.Add((i, Math.Min(before, after), Math.Log((0.01 + after) / (0.01 + before))));
            }
        }

        dips.RemoveAll(dip => dip.Depth < 0.03);
        ReadOnlySpan<double> Shape(int dip) => swings.AsSpan(dips[dip].At - ShapeReach, 2 * ShapeReach);
        for (int dip = 1; dip < dips.Count - 1; dip++)
        {
            found.Add(
                (
                    dips[dip].At / Tachogram.RateHz,
                    dips[dip].Depth,
                    (Vectors.Correlation(Shape(dip), Shape(dip - 1)) + Vectors.Correlation(Shape(dip), Shape(dip + 1))) / 2,
                    Math.Abs(Math.Log((dips[dip + 1].At - dips[dip].At) / (double)(dips[dip].At - dips[dip - 1].At)))
                        + Math.Abs(Math.Log(dips[dip].Depth / dips[dip - 1].Depth)),
                    dips[dip].Steepness
                )
            );
        }
    }

    /// <summary>Means over the surges within two minutes of an epoch; NaN if there are none.</summary>
    public (double Count, double Depth, double Likeness, double Unevenness, double Steepness) Around(int epoch)
    {
        double middleS = (epoch + 0.5) * Tachogram.EpochS;
        var near = found[
            Recordings.Sorted.CountLeading(found, one => one.TimeS < middleS - AroundS)..Recordings.Sorted.CountLeading(found, one =>
                one.TimeS < middleS + AroundS
            )
        ];
        return (
            near.Count,
            near.Select(one => Math.Log(one.Depth)).Mean(),
            near.Select(one => one.Likeness).Mean(),
            near.Select(one => one.Unevenness).Mean(),
            near.Select(one => one.Steepness).Mean()
        );
    }

    private static (double Least, double Most) Extent(ReadOnlySpan<double> values)
    {
        var (least, most) = (values[0], values[0]);
        foreach (double value in values)
        {
            (least, most) = (double.MinNative(least, value), double.MaxNative(most, value));
        }

        return (least, most);
    }
}
