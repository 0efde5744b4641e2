using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Night;

/// <summary>
/// Finds falls in the depth of breathing, and looks for the arousal that ends each. Departures from the AASM's rules: a lesser fall counts
/// if an arousal ends it, since a bed still feels the effort against a closed airway; and each fall is weighed against how unsteady
/// the breathing is anyway.
/// </summary>
internal sealed class ApneaScreen(BedDetector options, BreathDepth depth, HeartSeries heart, IReadOnlyList<Interval> moving)
{
    private const double EdgeShare = 0.8;
    private const double LongestPauseS = 150;

    private readonly double[] share = depth.All;

    /// <summary>For each epoch, the log-odds of apnea from the beats alone; NaN or absent where there are none.</summary>
    public float[] HeartOdds { get; init; } = [];

    /// <summary>Whether half of a minute or more could be screened.</summary>
    public bool Covers(Interval minute) =>
        share[(int)minute.StartS..(int)Math.Min(share.Length, minute.EndS)].Count(double.IsFinite) >= minute.DurationS / 2;

    public IEnumerable<BodyEvent> Find(Movements movements)
    {
        float[] smooth = RollingMedian.Centred(Array.ConvertAll(share, value => (float)value), 2);
        foreach (var run in Runs.Where(share.Length, second => !double.IsNaN(share[second]) && smooth[second] < EdgeShare))
        {
            var time = new Interval(run.Start, run.End);
            int core = (int)(0.7 * options.ShortestPause.TotalSeconds);

            // A fall needs breathing to fall from.
            if (
                time.DurationS < options.ShortestPause.TotalSeconds
                || time.DurationS > LongestPauseS
                || !Shares(time.StartS - 30, time.StartS).Any(double.IsFinite)
            )
            {
                continue;
            }

            // The filters blur each edge by a second or two, so the depth is that of the deepest part.
            double left = Enumerable.Range(run.Start, run.Length - core + 1).Min(second => share[second..(second + core)].Average());
            var (arousal, changeBpm) = Arousal(time);
            bool isDeep = left < options.HypopneaShare || (left < options.ArousedHypopneaShare && arousal != Recordings.Arousal.None);
            if (isDeep && (!options.WeighPauses || LogOdds(time, left) + FromTheHeart(time) > 0))
            {
                yield return new BodyEvent(
                    WithoutNoise(time, left) < options.ApneaShare ? BodyEventType.Apnea : BodyEventType.Hypopnea,
                    time,
                    "",
                    new EventDetail
                    {
                        Intensity = WithoutNoise(time, left),
                        Confidence = arousal == Recordings.Arousal.Both ? Confidence.High : Confidence.Low,
                        Arousal = arousal,
                        HeartRateChangeBpm = changeBpm,
                        Posture = movements.PostureAt(time.MiddleS),
                    }
                );
            }
        }
    }

    /// <summary>The breathing in each second, as a share of its baseline.</summary>
    public double[] Shares(double fromS, double toS) => depth.Shares(fromS, toS);

    private double WithoutNoise(Interval pause, double left) =>
        Math.Sqrt(Math.Max(0, (left * left) - double.MaxNumber(0, 2 * Math.Pow(depth.NoiseShare((int)pause.MiddleS), 2))));

    // A logistic regression on simulated nights of five profiles, rounded. Each term is 0 for an ordinary dip.
    private double LogOdds(Interval pause, double left)
    {
        static double Bounded(double value, double unknown, double low, double high) =>
            double.IsNaN(value) ? unknown : Math.Clamp(value, low, high);
        double[] around = [.. Shares(pause.StartS - 60, pause.StartS), .. Shares(pause.EndS, pause.EndS + 60)];
        double unsteadiness = around.Zip(around.Skip(4), (one, later) => Math.Abs(later - one)).Median();
        return -0.7
            + (7.4 * (0.5 - left))
            + (2.6 * Math.Log(pause.DurationS / 15))
            + (1.6 * (Bounded(Shares(pause.EndS + 1, pause.EndS + 7).Mean(), 1, 0.5, 2.5) - 1))
            + (0.2 * (Bounded(Rates(pause.EndS, pause.EndS + 12).Quantile(1) - Slowest(pause), 7, 0, 25) - 10))
            + (moving.CoveredS(new Interval(pause.EndS - 3, pause.EndS + 7)) > 0 ? 1.2 : 0)
            + (11.5 * (0.3 - Bounded(unsteadiness, 0.3, 0, 0.7)));
    }

    // The terms above already know of the surge, so the heart's own model only tips a doubtful fall. It is 0 at a usual share of apneic minutes.
    private double FromTheHeart(Interval pause) =>
        (int)(pause.MiddleS / BedDetection.EpochS) is var epoch && epoch < HeartOdds.Length && !float.IsNaN(HeartOdds[epoch])
            ? 0.25 * Math.Clamp(HeartOdds[epoch] + 1.5, -3, 3)
            : 0;

    // The heart rate over 5 s, around each second.
    private IEnumerable<double> Rates(double fromS, double toS) =>
        Enumerable.Range(0, (int)(toS - fromS)).Select(second => heart.RateBpm(new Interval(fromS + second - 2, fromS + second + 3), 0.5));

    private double Slowest(Interval pause) => Rates(pause.MiddleS - 2, pause.EndS - 2).Quantile(0.25);

    private (Arousal Kind, double ChangeBpm) Arousal(Interval pause)
    {
        double endS = pause.EndS + options.ArousalWindow.TotalSeconds;
        double slowest = Slowest(pause);
        double changeBpm = Rates(pause.EndS, endS - 2).Quantile(1) - slowest;
        bool slowed = !(slowest > heart.RateBpm(new Interval(pause.StartS - 60, pause.StartS), 0.3));
        bool moved = moving.CoveredS(new Interval(pause.EndS - 3, endS)) > 0;
        return (
            (moved ? Recordings.Arousal.Movement : 0) | (slowed && changeBpm >= options.ArousalBpm ? Recordings.Arousal.Cardiac : 0),
            changeBpm
        );
    }
}
