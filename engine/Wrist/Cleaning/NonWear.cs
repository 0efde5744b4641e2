using System.Numerics.Tensors;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Wrist.Cleaning;

/// <summary>
/// Non-wear from ENMO and anglez alone; our own rule. Noise cannot tell a table from a sleeper, since a table may shake and a wrist
/// may rest, so it looks at each minute's median angle: sleepers turn within hours, and even a resting arm sinks a little.
/// </summary>
internal static class NonWear
{
    private const int FlagAfterMinutes = 60;
    private const int RigidAfterMinutes = 90;
    private const double RigidRangeDeg = 0.5;
    private const double TurnDeg = 3;
    private const double SwingSdDeg = 3;
    private const double JoltG = 0.08;
    private const int LongestKnockMinutes = 2;
    private const int ShortestRestMinutes = 20;

    public static IEnumerable<(Run Run, SignalFlag Flag)> Find(WristSeries series, double nonWearAfterS)
    {
        int size = Math.Max(1, series.Epochs(60));
        double blockMinutes = size * series.EpochS / 60.0;
        Run Epochs(Run blocks) => new(blocks.Start * size, Math.Min(series.Length, blocks.End * size));
        double[]? levels = series.Anglez is null ? null : Blocks.Summarise(series.Anglez, size, Blocks.Median);
        bool[] quiet = QuietMinutes(series, size, levels);
        foreach (var stretch in JoinAcrossKnocks(Runs.Where(quiet.Length, minute => quiet[minute]), levels))
        {
            double minutes = stretch.Length * blockMinutes;
            if (minutes < FlagAfterMinutes)
            {
                continue;
            }

            // Without an angle, deep sleep and a table look alike, so such a stretch is only ever flagged.
            bool off =
                levels is not null
                && (minutes * 60 >= nonWearAfterS || (minutes >= RigidAfterMinutes && IsRigid(levels[stretch.Start..stretch.End])));
            yield return (Epochs(stretch), off ? SignalFlag.NonWear : SignalFlag.Still);
        }
    }

    private static bool IsRigid(double[] levels) => levels.Max() - levels.Min() < RigidRangeDeg;

    private static bool[] QuietMinutes(WristSeries series, int size, double[]? levels)
    {
        // The range of a minute bounds its jolt, and is quicker to find.
        Func<ReadOnlySpan<float>, double> jolt = enmo =>
            size <= 2 ? Blocks.Max(enmo)
            : Blocks.Max(enmo) - TensorPrimitives.Min(enmo) is var range and < JoltG ? range
            : Blocks.Max(enmo) - Blocks.Median(enmo);
        double[]? counts = series is { Counts: not null, Anglez: null } ? Blocks.Sums(series.Counts, size) : null;
        var quiet = new bool[(series.Length + size - 1) / size];
        for (int minute = 0; minute < quiet.Length; minute++)
        {
            quiet[minute] =
                (
                    levels is null
                    || (
                        !(minute > 0 && Math.Abs(levels[minute] - levels[minute - 1]) >= TurnDeg)
                        && Blocks.Summarise(series.Anglez!, size, minute, Blocks.Sd) < SwingSdDeg
                    )
                )
                && (series.Enmo is null || Blocks.Summarise(series.Enmo, size, minute, jolt) < JoltG)
                && (counts is null || counts[minute] == 0);
        }

        return quiet;
    }

    // A knock on the table leaves the device at the very angle that it had; a twitching arm does not.
    private static List<Run> JoinAcrossKnocks(IEnumerable<Run> rests, double[]? levels)
    {
        List<Run> joined = [];
        foreach (var rest in rests.Where(rest => rest.Length >= ShortestRestMinutes))
        {
            bool knock =
                joined.Count > 0
                && levels is not null
                && rest.Start - joined[^1].End <= LongestKnockMinutes
                && Math.Abs(
                    levels[rest.Start..rest.End].Average() - levels[joined[^1].Start..(joined[^1].Start + ShortestRestMinutes)].Average()
                ) < RigidRangeDeg;
            if (knock)
            {
                joined[^1] = joined[^1] with { End = rest.End };
            }
            else
            {
                joined.Add(rest);
            }
        }

        return joined;
    }
}
