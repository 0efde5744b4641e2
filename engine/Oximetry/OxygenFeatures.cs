using SleepBench.Engine.Learning;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Oximetry;

/// <summary>
/// Features of each 30 s from the saturation: how far it falls and rises, its level, and how it repeats. A pause shows some 20 to 50 s
/// later, so most are taken at several delays. The choice of them is our own.
/// </summary>
internal sealed class OxygenFeatures
{
    public const int EpochS = 30;
    private const int ShortestCycleS = 20,
        LongestCycleS = 100;

    private readonly FeatureTable table;

    // Gaps hold the reading before them.
    private readonly float[] percent;
    private readonly float[] swings;

    private OxygenFeatures(FeatureTable table, float[] readings)
    {
        this.table = table;
        float held = readings.FirstOrDefault(float.IsFinite);
        percent = Array.ConvertAll(readings, value => held = float.IsFinite(value) ? value : held);
        swings = Array.ConvertAll(BandPass.Apply(percent, 1, 0.009, 0.05), value => (float)value);
    }

    private delegate double Summary(ReadOnlySpan<float> window);

    public static int EpochsOf(float[] percent) => (percent.Length + EpochS - 1) / EpochS;

    public static void AddTo(FeatureTable table, float[] percent)
    {
        var features = new OxygenFeatures(table, percent);
        features.AddSwings();
        features.AddLevels();
        features.AddCycles();
        float[] read = Array.ConvertAll(percent, value => float.IsFinite(value) ? 1f : 0);
        table.Add("spo2_known", features.Each(read, 0, 60, Mean));
    }

    private static double Mean(ReadOnlySpan<float> window)
    {
        double sum = 0;
        foreach (float value in window)
        {
            sum += value;
        }

        return sum / window.Length;
    }

    private static double Power(ReadOnlySpan<float> window) => Product(window, window) / window.Length;

    private static double Product(ReadOnlySpan<float> one, ReadOnlySpan<float> other)
    {
        double sum = 0;
        for (int i = 0; i < one.Length; i++)
        {
            sum += one[i] * other[i];
        }

        return sum;
    }

    /// <summary>The furthest that it goes one way, from any earlier second.</summary>
    private static double Excursion(ReadOnlySpan<float> window, int sign)
    {
        var (from, furthest) = (double.PositiveInfinity, 0.0);
        foreach (float value in window)
        {
            from = Math.Min(from, sign * value);
            furthest = Math.Max(furthest, (sign * value) - from);
        }

        return Math.Log(1 + furthest);
    }

    private static double Path(ReadOnlySpan<float> window)
    {
        double sum = 0;
        for (int i = 1; i < window.Length; i++)
        {
            sum += Math.Abs(window[i] - window[i - 1]);
        }

        return Math.Log(1 + sum);
    }

    private static (double Likeness, double LagS) Repeat(ReadOnlySpan<float> window)
    {
        var best = (Likeness: 0.0, LagS: double.NaN);
        double energy = Product(window, window) + (0.01 * window.Length);
        for (int lag = ShortestCycleS; lag <= Math.Min(LongestCycleS, window.Length / 2); lag += 3)
        {
            double likeness = Product(window[lag..], window[..^lag]) / energy * window.Length / (window.Length - lag);
            best = likeness > best.Likeness ? (likeness, lag) : best;
        }

        return best;
    }

    private float[] Each(float[] signal, int fromS, int toS, Summary summary) =>
        Rolling.Each(table.Rows, row =>
        {
            int At(int offsetS) => Math.Clamp((row * EpochS) + offsetS, 0, signal.Length);
            return At(toS) > At(fromS) ? summary(signal.AsSpan(At(fromS)..At(toS))) : double.NaN;
        });

    private void AddSwings()
    {
        foreach (var (name, delayS) in new[] { ("prior", -45), ("early", -15), ("due", 10), ("late", 35), ("later", 65) })
        {
            table.Add($"spo2_fall_{name}", Each(percent, delayS, delayS + 50, window => Excursion(window, -1)));
            table.Add($"spo2_rise_{name}", Each(percent, delayS + 15, delayS + 55, window => Excursion(window, 1)));
            table.Add($"spo2_power_{name}", Each(swings, delayS, delayS + 60, window => Math.Log(0.01 + Power(window))));
        }

        table.Add("spo2_path", Each(percent, 0, 75, Path));
        Array.ForEach(["spo2_fall_due", "spo2_rise_due", "spo2_power_due", "spo2_path"], table.AddContext);
    }

    private void AddLevels()
    {
        double resting = percent.Select(value => (double)value).Quantile(0.8);
        table.Add("spo2_level", Each(percent, 15, 60, Mean));
        table.Add("spo2_level_under_night", Each(percent, 15, 60, window => Math.Asinh(resting - Mean(window))));
        for (int delayS = 10; delayS < 70; delayS += 10)
        {
            table.Add(Invariant($"spo2_swing_at_{delayS}"), Each(swings, delayS, delayS + 10, window => Math.Asinh(Mean(window))));
        }

        table.Add("spo2_night_power", Rolling.Mean(table["spo2_power_due"], -720, 720));
    }

    private void AddCycles()
    {
        foreach (var (name, halfS) in new[] { ("near", 100), ("far", 240) })
        {
            table.Add($"spo2_repeat_{name}", Each(swings, 35 - halfS, 35 + halfS, window => Repeat(window).Likeness));
        }

        table.Add("spo2_repeat_lag", Each(swings, -115, 185, window => Repeat(window).LagS));
        table.AddContext("spo2_repeat_near");
    }
}
