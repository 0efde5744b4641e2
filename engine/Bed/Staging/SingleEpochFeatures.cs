using SleepBench.Engine.Bed.Breathing;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Staging;

/// <summary>
/// Features of each epoch alone, which only models use. The five minutes of the epoch features would blur a short awakening.
/// </summary>
internal static class SingleEpochFeatures
{
    private const int MinCycles = 4;
    private const double BriefMovementS = 1.5;

    // Keeps the logarithm of a size of 0 finite.
    private const double LogFloor = 0.01;

    /// <summary>Each rises as the breathing grows less steady.</summary>
    public static string[] Unsteadiness { get; } =
    ["breath_length_sd", "breath_length_step", "breath_depth_sd", "breath_depth_step", "breath_unlikeness", "breath_blur"];

    private static (string Name, Func<Breathing, double> Figure)[] OfBreathing { get; } =
    [
        ("breath_length_sd", logs => Log(logs.Lengths.Sd())),
        ("breath_length_step", logs => Step(logs.Lengths)),
        ("breath_depth_sd", logs => Log(logs.Depths.Sd())),
        ("breath_depth_step", logs => Step(logs.Depths)),
        ("breath_unlikeness", logs => Log(1 - logs.Breaths.Likeness)),
        ("breath_blur", logs => -Math.Log(logs.Breaths.Prominence)),
        ("breath_size_sd", logs => Log(logs.Sizes.Sd())),
        ("breath_size", logs => logs.Sizes.Mean()),
        ("breath_length", logs => logs.Lengths.Mean()),
        ("breath_noise", logs => Math.Log(logs.Breaths.Noise) - logs.Depths.Mean()),
    ];

    public static List<(string Name, float[] Values)> Of(NightAnalysis night)
    {
        float[] Each(Func<int, double> value) => Rolling.Each(night.Observed.Epochs, value);
        Interval Time(int epoch) => night.Observed.EpochTime(epoch);
        float[] Moves(Func<Interval, bool> counts) => Each(epoch => night.Moving.Within(Time(epoch), time => time.StartS).Count(counts));
        var ofBreathing = Array.ConvertAll(OfBreathing, feature => (feature.Name, Values: new float[night.Observed.Epochs]));
        for (int epoch = 0; epoch < night.Observed.Epochs; epoch++)
        {
            var breathing = BreathingIn(night, epoch);
            for (int i = 0; i < ofBreathing.Length; i++)
            {
                ofBreathing[i].Values[epoch] = Rolling.Finite(breathing is null ? double.NaN : OfBreathing[i].Figure(breathing));
            }
        }

        return
        [
            .. ofBreathing,
            ("pause_s", Each(epoch => night.Pauses.Overlapping(Time(epoch), one => one.Time).Sum(one => one.Time.OverlapS(Time(epoch))))),
            ("brief_movements", Moves(time => time.DurationS <= BriefMovementS)),
            ("longer_movements", Moves(time => time.DurationS > BriefMovementS)),
        ];
    }

    // Unclear breaths count too, since the most uneven ones are the least clear.
    private static Breathing? BreathingIn(NightAnalysis night, int epoch)
    {
        var time = night.Observed.EpochTime(epoch);
        return night.Presence.IsPresent(time) && night.Observed.Breaths[epoch] is { Cycles.Length: >= MinCycles } breaths
            ? new Breathing(
                breaths,
                Array.ConvertAll(breaths.Cycles, cycle => Math.Log(cycle.Time.DurationS)),
                Array.ConvertAll(breaths.Cycles, cycle => Math.Log(cycle.Depth)),
                Array.ConvertAll(night.Depth.Shares(time.StartS, time.EndS), Log)
            )
            : null;
    }

    private static double Log(double size) => Math.Log(LogFloor + size);

    // Cycles overlap by half, so the next whole breath is two on.
    private static double Step(double[] values)
    {
        double sum = 0;
        for (int i = 2; i < values.Length; i++)
        {
            sum += Math.Abs(values[i] - values[i - 2]);
        }

        return Log(sum / (values.Length - 2));
    }

    /// <summary>An epoch's breaths, with the logarithms of their lengths and depths, and of the breathing's size in each second.</summary>
    private sealed record Breathing(BreathEpoch Breaths, double[] Lengths, double[] Depths, double[] Sizes);
}
