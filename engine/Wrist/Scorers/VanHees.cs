using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Wrist.Scorers;

/// <summary>
/// Sustained inactivity (van Hees et al. 2015), as GGIR 3.3 runs it: the spans between posture changes that are over 5 minutes apart,
/// both ends included. Time before the first change and after the last is wake.
/// Departure: the edges of a long gap or of masked non-wear count as posture changes.
/// </summary>
internal record VanHees : WristDetector
{
    private const int FewChanges = 10;

    // Ten times the lower quartile of |Δ| is 4.5 SD of Gaussian noise.
    private const double NoiseQuartilesPerThreshold = 10;

    [Setting("A change of anglez between epochs above this many degrees is a posture change.", 0.1, 90)]
    public double AngleDeg { get; init; } = 5;

    [Setting("Posture changes further apart than this enclose sleep.", 30, 7200)]
    public TimeSpan Inactivity { get; init; } = TimeSpan.FromMinutes(5);

    [Setting("Raise the angle threshold above the recording's noise floor.")]
    public bool AdaptiveThreshold { get; init; }

    [Setting(WebsterRescoring.Description)]
    public bool Webster { get; init; }

    protected override WristInput Needs => WristInput.Anglez;

    /// <summary>The size of the change from each epoch to the next.</summary>
    protected static float[] Changes(ReadOnlySpan<float> anglez)
    {
        var changes = new float[Math.Max(0, anglez.Length - 1)];
        TensorPrimitives.Subtract(anglez[^changes.Length..], anglez[..changes.Length], changes);
        TensorPrimitives.Abs<float>(changes, changes);
        return changes;
    }

    protected override WristScore Score(WristSeries series, List<string> notes)
    {
        var asleep = new bool?[series.Length];
        Array.Fill(asleep, false);
        InactivityBouts(series, notes).ForEach(bout => asleep.Fill(bout, true));
        return new WristScore(series.EpochS, asleep);
    }

    protected sealed override WristScore Rescore(WristScore score) =>
        Webster ? score with { Asleep = WebsterRescoring.Apply(score.Asleep, score.EpochS) } : score;

    protected List<Run> InactivityBouts(WristSeries series, List<string> notes)
    {
        if (series.EpochS != 5)
        {
            notes.Add(Invariant($"the angle rules are defined for 5 s epochs, and these are {series.EpochS} s"));
        }

        float[] changes = Changes(series.Anglez);
        double thresholdDeg = AngleDeg;
        if (AdaptiveThreshold && changes.Where(float.IsFinite).ToArray() is [_, ..] present)
        {
            thresholdDeg = Math.Max(
                AngleDeg,
                NoiseQuartilesPerThreshold * ArrayStatistics.QuantileCustomInplace(present, 0.25, QuantileDefinition.R7)
            );
        }

        int longestMoving = series.Epochs(Inactivity.TotalSeconds);
        List<Run> bouts = [];
        var (turns, still) = (0, 0);
        for (int epoch = 0; epoch < changes.Length; epoch++)
        {
            // Turns come at random by day, so the usual path has no branch on them.
            int isStill = changes[epoch] <= thresholdDeg ? 1 : 0;
            if (still >= longestMoving && isStill == 0 && turns > 0)
            {
                bouts.Add(new Run(epoch - still - 1, epoch + 1));
            }

            (turns, still) = (turns + 1 - isStill, (still + 1) * isStill);
        }

        return bouts.Count == 0 && turns < FewChanges ? [new Run(0, series.Length)] : bouts;
    }
}
