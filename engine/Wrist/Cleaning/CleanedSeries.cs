using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Wrist.Cleaning;

/// <summary>A series ready for scoring, with a flag for each epoch that is missing, filled in or off the wrist.</summary>
internal sealed class CleanedSeries
{
    private const double LongestHeldGapS = 60;
    private readonly SignalFlag[] flags;
    private readonly CleaningMode mode;

    public CleanedSeries(WristSeries raw, WristInput needs, CleaningMode mode, double nonWearAfterS)
    {
        this.mode = mode;
        flags = new SignalFlag[raw.Length];
        Series = raw.Map(values => HoldShortGaps(values, raw.Epochs(LongestHeldGapS)));
        if (mode != CleaningMode.Off)
        {
            // Where findings overlap, the surer one is written last.
            foreach (var (run, flag) in NonWear.Find(Series, nonWearAfterS).Concat(DailyRepeats.Find(raw)).OrderBy(found => found.Flag))
            {
                flags.Fill(run, flag);
            }

            // Masked stretches must not pass for the night, so the scorers see them as missing.
            Series = Series.Map(values => [.. values.Select((value, epoch) => IsMasked(flags[epoch]) ? float.NaN : value)]);
        }

        foreach (var run in raw.Signals(needs).SelectMany(values => Runs.Where(values.Length, epoch => float.IsNaN(values[epoch]))))
        {
            flags.Fill(run, SignalFlag.Gap);
        }
    }

    public WristSeries Series { get; }

    /// <summary>Whether over half of these epochs are masked or past the end.</summary>
    public bool IsMostlyMasked(Run run)
    {
        int usable = 0;
        for (int epoch = run.Start; epoch < Math.Min(run.End, flags.Length); epoch++)
        {
            usable += IsMasked(flags[epoch]) ? 0 : 1;
        }

        return usable * 2 < run.Length;
    }

    /// <summary>The share of a stretch whose flag is this one or a surer sign of time off the wrist.</summary>
    public double ShareFlagged(Interval time, SignalFlag atLeast)
    {
        var run = Series.RunOf(time);
        return flags[run.Start..run.End].Count(flag => flag >= atLeast) / (double)Math.Max(1, run.Length);
    }

    public List<FlaggedSpan> FlaggedSpans() =>
        [
            .. Enum.GetValues<SignalFlag>()
                .Where(flag => flag != SignalFlag.None)
                .SelectMany(flag =>
                    Runs.Where(flags.Length, epoch => flags[epoch] == flag).Select(run => new FlaggedSpan(Series.TimeOf(run), flag))
                )
                .OrderBy(span => span.Interval.StartS),
        ];

    public IEnumerable<string> Notes()
    {
        foreach (var (flag, epochs) in flags.Where(flag => flag != SignalFlag.None).CountBy(flag => flag).OrderBy(pair => pair.Key))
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
    private static float[] HoldShortGaps(float[] values, int longestEpochs)
    {
        float[] held = [.. values];
        foreach (
            var gap in Runs.Where(values.Length, epoch => float.IsNaN(values[epoch]))
                .Where(gap => gap.Start > 0 && gap.Length < longestEpochs)
        )
        {
            held.Fill(gap, values[gap.Start - 1]);
        }

        return held;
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
