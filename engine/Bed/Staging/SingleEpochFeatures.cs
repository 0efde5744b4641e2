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

    public static List<(string Name, float[] Values)> Of(NightAnalysis night)
    {
        float[] Each(Func<int, double> value) => Rolling.Each(night.Observed.Epochs, value);
        Interval Time(int epoch) => night.Observed.EpochTime(epoch);

        // Unclear breaths count too, since the most uneven ones are the least clear.
        float[] Breathing(Func<BreathEpoch, int, double> figure) =>
            Each(epoch =>
                night.Presence.IsPresent(Time(epoch)) && night.Observed.Breaths[epoch] is { Cycles.Length: >= MinCycles } breaths
                    ? figure(breaths, epoch)
                    : double.NaN
            );
        static double[] Lengths(BreathEpoch breaths) => Array.ConvertAll(breaths.Cycles, cycle => Math.Log(cycle.Time.DurationS));
        static double[] Depths(BreathEpoch breaths) => Array.ConvertAll(breaths.Cycles, cycle => Math.Log(cycle.Depth));
        static double Log(double size) => Math.Log(LogFloor + size);

        // Cycles overlap by half, so the next whole breath is two on.
        static double Step(double[] values) => Log(values.Zip(values.Skip(2), (one, next) => Math.Abs(next - one)).Average());
        double[] Sizes(int epoch) => Array.ConvertAll(night.Depth.Shares(Time(epoch).StartS, Time(epoch).EndS), Log);
        float[] Moves(Func<Interval, bool> counts) => Each(epoch => night.Moving.Within(Time(epoch), time => time.StartS).Count(counts));
        return
        [
            ("breath_length_sd", Breathing((breaths, _) => Log(Lengths(breaths).Sd()))),
            ("breath_length_step", Breathing((breaths, _) => Step(Lengths(breaths)))),
            ("breath_depth_sd", Breathing((breaths, _) => Log(Depths(breaths).Sd()))),
            ("breath_depth_step", Breathing((breaths, _) => Step(Depths(breaths)))),
            ("breath_unlikeness", Breathing((breaths, _) => Log(1 - breaths.Likeness))),
            ("breath_blur", Breathing((breaths, _) => -Math.Log(breaths.Prominence))),
            ("breath_size_sd", Breathing((_, epoch) => Log(Sizes(epoch).Sd()))),
            ("breath_size", Breathing((_, epoch) => Sizes(epoch).Mean())),
            ("breath_length", Breathing((breaths, _) => Lengths(breaths).Mean())),
            ("breath_noise", Breathing((breaths, _) => Math.Log(breaths.Noise) - Depths(breaths).Mean())),
            ("pause_s", Each(epoch => night.Pauses.Overlapping(Time(epoch), one => one.Time).Sum(one => one.Time.OverlapS(Time(epoch))))),
            ("brief_movements", Moves(time => time.DurationS <= BriefMovementS)),
            ("longer_movements", Moves(time => time.DurationS > BriefMovementS)),
        ];
    }
}
