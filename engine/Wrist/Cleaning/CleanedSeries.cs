using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Wrist.Cleaning;

/// <summary>A series ready for scoring, with a flag for each epoch that is missing, filled in or off the wrist.</summary>
internal sealed class CleanedSeries
{
    private const double LongestHeldGapS = 60;
    private readonly List<(Run Run, SignalFlag Flag)> flagged;
    private readonly CleaningMode mode;

    public CleanedSeries(WristSeries raw, WristInput needs, CleaningMode mode, double nonWearAfterS)
    {
        this.mode = mode;
        var flags = new SignalFlag[raw.Length];
        Series = raw.Map(values => HoldShortGaps(values, raw.Epochs(LongestHeldGapS)));
        if (mode != CleaningMode.Off)
        {
            // Where findings overlap, the surer one is written last.
            foreach (var (run, flag) in NonWear.Find(Series, nonWearAfterS).Concat(DailyRepeats.Find(raw)).OrderBy(found => found.Flag))
            {
                flags.Fill(run, flag);
            }

            // Masked stretches must not pass for the night, so the scorers see them as missing.
            var masked = RunsOf(flags).FindAll(one => IsMasked(one.Flag));
            Series = masked.Count == 0 ? Series : Series.Map(values => Filled(values, masked.Select(one => (one.Run, float.NaN))));
        }

        foreach (var run in raw.Signals(needs).SelectMany(Gaps))
        {
            flags.Fill(run, SignalFlag.Gap);
        }

        flagged = RunsOf(flags);
    }

    public WristSeries Series { get; }

    /// <summary>The blocks of some epochs each, of which over half are masked or past the end.</summary>
    public IEnumerable<int> MostlyMasked(int size, int blocks)
    {
        var (block, unusable) = (0, 0);
        var runs = flagged.Where(one => IsMasked(one.Flag)).Select(one => one.Run).Append(new Run(Series.Length, blocks * size));
        foreach (var run in runs)
        {
            for (int epoch = run.Start; epoch < Math.Min(run.End, blocks * size); epoch++)
            {
                (block, unusable) = (epoch / size, epoch / size == block ? unusable + 1 : 1);
                if (unusable == (size / 2) + 1)
                {
                    yield return block;
                }
            }
        }
    }

    /// <summary>The share of a stretch whose flag is this one or a surer sign of time off the wrist.</summary>
    public double ShareFlagged(Interval time, SignalFlag atLeast)
    {
        var run = Series.RunOf(time);
        int epochs = 0;
        int first = Sorted.CountLeading(flagged, one => one.Run.End <= run.Start);
        for (int i = first; i < flagged.Count && flagged[i].Run.Start < run.End; i++)
        {
            var (own, flag) = flagged[i];
            epochs += flag >= atLeast ? Math.Min(own.End, run.End) - Math.Max(own.Start, run.Start) : 0;
        }

        return epochs / (double)Math.Max(1, run.Length);
    }

    public List<FlaggedSpan> FlaggedSpans() => flagged.ConvertAll(one => new FlaggedSpan(Series.TimeOf(one.Run), one.Flag));

    public IEnumerable<string> Notes()
    {
        var epochsByFlag = flagged.AggregateBy(one => one.Flag, 0, (epochs, one) => epochs + one.Run.Length);
        foreach (var (flag, epochs) in epochsByFlag.OrderBy(pair => pair.Key))
        {
            string what = flag switch
            {
                SignalFlag.Gap => "of missing signal",
                SignalFlag.Repeat => "of values repeated 24 hours apart (filled-in non-wear)",
                SignalFlag.DistantRepeat => "of values repeated some days apart (filled-in non-wear)",
                SignalFlag.NonWear => "off the wrist",
                _ => "so still that the device may have been off the wrist",
            };
            yield return Invariant(
                $"{epochs * (double)Series.EpochS / 60:0.#} min {what}: {(IsMasked(flag) ? "left unscored" : "scored, and flagged")}"
            );
        }
    }

    // A lost sample is no movement, so the value before it stands in; its own epoch stays unscored.
    private static float[] HoldShortGaps(float[] values, int longestEpochs) =>
        Gaps(values).Where(gap => gap.Start > 0 && gap.Length < longestEpochs).ToList() is [_, ..] gaps
            ? Filled(values, gaps.Select(gap => (gap, values[gap.Start - 1])))
            : values;

    private static IEnumerable<Run> Gaps(float[] values) =>
        values.Length > 0 && TensorPrimitives.IsNaNAny<float>(values) ? Runs.Where(values.Length, epoch => float.IsNaN(values[epoch])) : [];

    private static float[] Filled(float[] values, IEnumerable<(Run Run, float Value)> fills)
    {
        float[] filled = [.. values];
        foreach (var (run, value) in fills)
        {
            filled.Fill(run, value);
        }

        return filled;
    }

    private static List<(Run Run, SignalFlag Flag)> RunsOf(SignalFlag[] flags)
    {
        List<(Run, SignalFlag)> runs = [];
        var numbers = MemoryMarshal.Cast<SignalFlag, int>(flags.AsSpan());
        for (int start = 0, end; start < flags.Length; start = end)
        {
            end = numbers[start..].IndexOfAnyExcept(numbers[start]) is var length and >= 0 ? start + length : flags.Length;
            runs.AddRange(flags[start] == SignalFlag.None ? [] : [(new Run(start, end), flags[start])]);
        }

        return runs;
    }

    private bool IsMasked(SignalFlag flag) =>
        flag == SignalFlag.Gap
        || mode switch
        {
            CleaningMode.Standard => flag >= SignalFlag.Repeat,
            CleaningMode.Strict => flag >= SignalFlag.Still,
            _ => false,
        };
}
