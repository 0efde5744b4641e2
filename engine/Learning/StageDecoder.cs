using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Learning;

/// <summary>Turns four probabilities an epoch into stages: rules where they decide, the model elsewhere, and then the smoother.</summary>
internal sealed record StageDecoder(Smoother Smoother, int MedianEpochs = 3)
{
    private static readonly Stage[] Stages = [.. StageClasses.Of(4)];

    /// <summary>The share of the scores that comes from a model with no sense of sequence.</summary>
    public double HmmWeight { get; init; } = 1;

    /// <param name="scores">The model's probabilities.</param>
    /// <param name="isJudged">Whether an epoch has enough signal for a stage.</param>
    /// <param name="ruled">An epoch's stage by rule. One of full confidence cannot be smoothed away.</param>
    public EpochCall[] Calls(Scores scores, Func<int, bool> isJudged, Func<int, EpochCall?>? ruled = null)
    {
        var calls = new EpochCall[scores.Rows];
        Array.Fill(calls, new EpochCall(Stage.Unscored, double.NaN, null));
        foreach (var run in Runs.Where(calls.Length, isJudged))
        {
            var rules = Enumerable.Range(run.Start, run.Length).Select(epoch => ruled?.Invoke(epoch)).ToList();
            List<double[]> own =
            [
                .. rules.Select(
                    (rule, index) =>
                        rule is { } sure
                            ? Array.ConvertAll(Stages, stage => stage == sure.Stage ? sure.Confidence : (1 - sure.Confidence) / 3)
                            : Array.ConvertAll(scores.Columns, column => column[run.Start + index] + 1e-9)
                ),
            ];
            var beliefs = Smoother == Smoother.Hmm ? Smoothers.Posterior(own, HmmWeight) : own;
            int[] states = [.. beliefs.Select(Likeliest)];
            states = Smoother == Smoother.Median ? Smoothers.Median(states, MedianEpochs) : states;
            foreach (var (index, smoothed) in states.Index())
            {
                int state = rules[index]?.Confidence == 1 ? Likeliest(own[index]) : smoothed;
                bool stands = state == Likeliest(own[index]);
                calls[run.Start + index] =
                    stands && rules[index] is { } rule
                        ? rule
                        : new EpochCall(
                            Stages[state],
                            Math.Min(0.99, beliefs[index][state] / beliefs[index].Sum()),
                            stands ? StageMethod.Ml : StageMethod.Smoother
                        );
            }
        }

        return calls;
    }

    public static Findings Findings(EpochCall[] calls, double epochS, double durationS, WallClock clock)
    {
        var hypnogram = new Hypnogram(
            epochS,
            calls.Select((call, epoch) => new StageSpan(epoch * epochS, Math.Min(durationS, (epoch + 1) * epochS), call.Stage))
        );
        return new Findings
        {
            Hypnogram = hypnogram,
            Calls = calls,
            SleepEvents = SleepPeriods.EventsOf(WithoutALastDoze(hypnogram), hypnogram.Extent, clock),
        };
    }

    // Sleep that runs into the end has no wakeup. Dozing there must not take away the one that was seen, the more so as quiet wake is
    // often taken for sleep. A doze is too short for a sleep period, and follows wake that is persistent or longer than the doze.
    private static List<Interval> WithoutALastDoze(Hypnogram hypnogram)
    {
        List<Interval> bouts = [.. SleepPeriods.Bouts(hypnogram)];
        double endS = hypnogram.Extent.EndS;
        double dozeS = 0;
        for (int first = bouts.Count - 1; first > 0 && bouts[^1].EndS >= endS; first--)
        {
            dozeS += bouts[first].DurationS;
            double awakeS = endS - bouts[first - 1].EndS - dozeS;
            if (dozeS < SleepPeriods.ShortestS && (awakeS > dozeS || awakeS >= SleepPeriods.PersistentS))
            {
                return bouts[..first];
            }
        }

        return bouts;
    }

    public static int Likeliest(double[] beliefs) => Array.IndexOf(beliefs, beliefs.Max());
}
