using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Wrist.Scorers;

/// <summary>A detector that thresholds activity, with the options that all of those share.</summary>
internal abstract record ActivityScorer : WristDetector
{
    protected const int MinuteS = 60;
    private const int FloorRadiusMinutes = 15;

    [Setting(WebsterRescoring.Description)]
    public bool Webster { get; init; }

    [Setting("Scale ENMO to 0 to 1 over the recording, and anglez to -1 to 1, before scoring.")]
    public bool Normalize { get; init; }

    [Setting("Follow the noise floor: subtract the lowest one-minute median within 15 minutes, so that an offset changes nothing.")]
    public bool AdaptiveThreshold { get; init; }

    /// <summary>
    /// The weighted sum of each value's neighbours. Missing values and those past the ends count as zero, as in ActiLife.
    /// </summary>
    protected static double[] Weigh(double[] activity, double[] weights, int firstOffset) =>
        [
            .. activity.Select(
                (own, centre) =>
                {
                    double sum = 0;
                    for (int k = 0; k < weights.Length; k++)
                    {
                        sum += weights[k] * At(activity, centre + firstOffset + k);
                    }

                    return double.IsNaN(own) ? double.NaN : sum;
                }
            ),
        ];

    protected static double At(double[] activity, int index) =>
        (uint)index < activity.Length && !double.IsNaN(activity[index]) ? activity[index] : 0;

    protected static WristScore Decide(int epochS, IEnumerable<double> scores, Func<double, bool> isSleep) =>
        new(epochS, [.. scores.Select(score => double.IsNaN(score) ? null : (bool?)isSleep(score))]);

    /// <summary>How many of the series' epochs make a block.</summary>
    protected static int EpochsIn(int blockS, WristSeries series) =>
        blockS % series.EpochS == 0
            ? blockS / series.EpochS
            : throw new InputException(Invariant($"needs epochs that divide {blockS} s, but the recording's are {series.EpochS} s"));

    protected sealed override WristScore Score(WristSeries series, List<string> notes)
    {
        if (AdaptiveThreshold)
        {
            int size = Math.Max(1, series.Epochs(MinuteS));
            series = (series with { Anglez = null }).Map(values => AboveFloor(values, size)) with { Anglez = series.Anglez };
        }

        if (Normalize)
        {
            series = series with
            {
                Enmo = series.Enmo is null ? null : ToUnitRange(series.Enmo),
                Anglez = series.Anglez?.Select(angle => angle / 90).ToArray(),
            };
        }

        var score = Classify(series, notes);
        return Webster ? score with { Asleep = WebsterRescoring.Apply(score.Asleep, score.EpochS) } : score;
    }

    protected abstract WristScore Classify(WristSeries series, List<string> notes);

    private static float[] AboveFloor(float[] values, int minuteEpochs)
    {
        double[] medians = Blocks.Summarise(values, minuteEpochs, Blocks.Median);
        double[] floors =
        [
            .. medians.Select(
                (_, minute) =>
                    medians[Math.Max(0, minute - FloorRadiusMinutes)..Math.Min(medians.Length, minute + FloorRadiusMinutes + 1)]
                        .Where(double.IsFinite)
                        .DefaultIfEmpty()
                        .Min()
            ),
        ];
        return [.. values.Select((value, epoch) => (float)Math.Max(0, value - floors[epoch / minuteEpochs]))];
    }

    private static float[] ToUnitRange(float[] values)
    {
        var present = values.Where(float.IsFinite).DefaultIfEmpty();
        float lowest = present.Min();
        float range = present.Max() - lowest;
        return [.. values.Select(value => (value - lowest) / (range > 0 ? range : 1))];
    }
}
