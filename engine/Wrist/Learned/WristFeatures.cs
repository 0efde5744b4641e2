using System.Numerics.Tensors;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Wrist.Learned;

/// <summary>The features of a wrist series of 5 s epochs.</summary>
internal static class WristFeatures
{
    public const int StepS = 5;
    private const int RowSteps = 6;
    private static readonly int[] WindowsMin = [1, 3, 8, 20, 45, 120, 300];

    /// <summary>
    /// Rows of 30 s with rolling means at several scales, before and after. They rest on changes, which a wrong calibration leaves alone.
    /// </summary>
    public static FeatureTable Rows(WristSeries series)
    {
        var table = new FeatureTable(StepS * RowSteps, (series.Length + RowSteps - 1) / RowSteps);
        AddEitherSide(table, "turning", () => MeanChanges(series.Anglez!, degrees => MathF.Log(1 + degrees)), WindowsMin);
        AddEitherSide(table, "stirring", () => MeanChanges(series.Anglez!, degrees => degrees > 1 ? 1 : 0), WindowsMin);
        AddEitherSide(table, "jolting", () => MeanChanges(series.Enmo!, g => g == 0 ? 0 : MathF.Log(1 + (g / 0.01f))), [3, 20, 120]);
        var briefly = new Lazy<float[]>(() => Rolling.Mean(table["stirring"], -2, 2));
        var longer = new Lazy<float[]>(() => Rolling.Mean(table["stirring"], -10, 10));
        foreach (var (name, ahead) in new[] { ("since", false), ("until", true) })
        {
            table.Add($"{name}_stir", () => Rolling.Distance(table["stirring"], share => share > 0, ahead, 120));
            table.Add($"{name}_restless", () => Rolling.Distance(briefly.Value, share => share > 0.5, ahead, 480));
            table.Add($"{name}_active", () => Rolling.Distance(longer.Value, share => share > 0.6, ahead, 960));
            table.Add($"{name}_calm", () => Rolling.Distance(longer.Value, share => share < 0.04, ahead, 480));
        }

        AddTimeOfDay(table, series.Clock);
        return table;
    }

    /// <summary>A row for each 5 s, for the neural models.</summary>
    public static FeatureTable Steps(WristSeries series)
    {
        const int medianSteps = 60;
        var table = new FeatureTable(StepS, series.Length);
        foreach (var (name, values, unit) in new[] { ("anglez", series.Anglez!, 1f), ("enmo", series.Enmo!, 0.001f) })
        {
            table.Add(name, () => values);
            table.Add(name + "_diff", () => Differences(values));
            table.Add(name + "_sd3", () => Rolling.Sd(values, -1, 1));

            // Sizes of change span four decades, so these are logarithms.
            table.Add(name + "_log_diff", () =>
                Array.ConvertAll(table[name + "_diff"], change => MathF.Log(0.1f + (Math.Abs(change) / unit)))
            );
            var medians = new Lazy<float[]>(() => RollingMedian.Centred(table[name + "_log_diff"], medianSteps / 2));
            table.AddEach(name + "_log_diff_before", step => medians.Value[Math.Max(0, step - (medianSteps / 2))]);
            table.AddEach(name + "_log_diff_after", step => medians.Value[Math.Min(series.Length - 1, step + (medianSteps / 2))]);
        }

        AddTimeOfDay(table, series.Clock);
        return table;
    }

    private static void AddEitherSide(FeatureTable table, string name, Func<float[]> values, int[] windowsMin)
    {
        table.Add(name, values);
        foreach (int minutes in windowsMin)
        {
            var means = new Lazy<(float[] Before, float[] After)>(() => Rolling.MeansEitherSide(table[name], 2 * minutes));
            table.Add(Invariant($"{name}_before_{minutes}m"), () => means.Value.Before);
            table.Add(Invariant($"{name}_after_{minutes}m"), () => means.Value.After);
            table.Add(Invariant($"{name}_change_{minutes}m"), () =>
            {
                float[] change = GC.AllocateUninitializedArray<float>(table.Rows);
                TensorPrimitives.Subtract<float>(means.Value.After, means.Value.Before, change);
                return change;
            });
        }
    }

    /// <summary>For each row, the mean of a figure of the size of each change from the step before.</summary>
    private static float[] MeanChanges(float[] values, Func<float, float> figure)
    {
        var means = new float[(values.Length + RowSteps - 1) / RowSteps];
        for (int row = 0, step = 1; row < means.Length; row++)
        {
            double sum = 0;
            int count = 0;
            for (int end = Math.Min(values.Length, (row + 1) * RowSteps); step < end; step++)
            {
                if (Math.Abs(values[step] - values[step - 1]) is var size && float.IsFinite(size))
                {
                    sum += figure(size);
                    count++;
                }
            }

            means[row] = (float)(sum / count) is var mean && float.IsFinite(mean) ? mean : float.NaN;
        }

        return means;
    }

    private static float[] Differences(float[] values) =>
        Rolling.Each(values.Length, step => step == 0 ? double.NaN : values[step] - values[step - 1]);

    private static void AddTimeOfDay(FeatureTable table, WallClock clock)
    {
        table.AddEach("hour", row => clock.Kind == ClockKind.Elapsed ? double.NaN : clock.At(row * table.StepS).TimeOfDay.TotalHours);
        table.Add("hour_sin", () => Array.ConvertAll(table["hour"], hour => float.SinPi(hour / 12)));
        table.Add("hour_cos", () => Array.ConvertAll(table["hour"], hour => float.CosPi(hour / 12)));
    }
}
