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
        var (turns, jolts) = (
            Array.ConvertAll(Differences(series.Anglez!), Math.Abs),
            Array.ConvertAll(Differences(series.Enmo!), Math.Abs)
        );
        void Add(string name, float[] steps, Func<float, float> each, int[] windowsMin)
        {
            table.AddEach(name, row =>
            {
                var (sum, count) = (0.0, 0);
                foreach (float value in steps.AsSpan(row * RowSteps, Math.Min(RowSteps, steps.Length - (row * RowSteps))))
                {
                    (sum, count) = float.IsNaN(value) ? (sum, count) : (sum + each(value), count + 1);
                }

                return sum / count;
            });
            foreach (int minutes in windowsMin)
            {
                var (before, after) = (Invariant($"{name}_before_{minutes}m"), Invariant($"{name}_after_{minutes}m"));
                table.Add(before, () => Rolling.Mean(table[name], -2 * minutes, -1));
                table.Add(after, () => Rolling.Mean(table[name], 0, (2 * minutes) - 1));
                table.Add(Invariant($"{name}_change_{minutes}m"), () =>
                    [.. table[after].Zip(table[before], (later, earlier) => later - earlier)]
                );
            }
        }

        Add("turning", turns, degrees => MathF.Log(1 + degrees), WindowsMin);
        Add("stirring", turns, degrees => degrees > 1 ? 1 : 0, WindowsMin);
        Add("jolting", jolts, g => MathF.Log(1 + (g / 0.01f)), [3, 20, 120]);
        foreach (var (name, ahead) in new[] { ("since", false), ("until", true) })
        {
            table.Add($"{name}_stir", () => Rolling.Distance(table["stirring"], share => share > 0, ahead, 120));
            table.Add($"{name}_restless", () => Rolling.Distance(Rolling.Mean(table["stirring"], -2, 2), share => share > 0.5, ahead, 480));
            table.Add($"{name}_active", () => Rolling.Distance(Rolling.Mean(table["stirring"], -10, 10), share => share > 0.6, ahead, 960));
            table.Add($"{name}_calm", () => Rolling.Distance(Rolling.Mean(table["stirring"], -10, 10), share => share < 0.04, ahead, 480));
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

    private static float[] Differences(float[] values) =>
        Rolling.Each(values.Length, step => step == 0 ? double.NaN : values[step] - values[step - 1]);

    private static void AddTimeOfDay(FeatureTable table, WallClock clock)
    {
        table.AddEach("hour", row => clock.Kind == ClockKind.Elapsed ? double.NaN : clock.At(row * table.StepS).TimeOfDay.TotalHours);
        table.Add("hour_sin", () => Array.ConvertAll(table["hour"], hour => float.SinPi(hour / 12)));
        table.Add("hour_cos", () => Array.ConvertAll(table["hour"], hour => float.CosPi(hour / 12)));
    }
}
