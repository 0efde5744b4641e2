using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Night;

/// <summary>
/// Finds falls of the breathing envelope against its rolling baseline, and looks for the arousal that ends each. Departures: the
/// baseline is an upper quantile, which frequent events cannot drag down; it never reaches across a turn, which changes the gain;
/// a lesser fall counts if an arousal ends it, since a bed still feels the effort against a closed airway; and each fall is weighed
/// against how unsteady the breathing is anyway.
/// </summary>
internal sealed class ApneaScreen
{
    private const double BaselineQuantile = 0.62;
    private const double EdgeShare = 0.8;
    private const double LongestPauseS = 150;
    private const int BaselineStepS = 5;

    private readonly BedDetector options;
    private readonly HeartSeries heart;
    private readonly IReadOnlyList<Interval> moving;
    private readonly Observations seen;
    private readonly double[] share;

    public ApneaScreen(
        BedDetector options,
        Observations seen,
        LifeSigns life,
        Presence presence,
        HeartSeries heart,
        IReadOnlyList<Interval> moving
    )
    {
        this.options = options;
        this.heart = heart;
        this.seen = seen;
        this.moving = moving;
        share = new double[(int)seen.DurationS];
        Array.Fill(share, double.NaN);
        var turns = moving.Where(time => time.DurationS > options.LongestMovement.TotalSeconds + 1).ToList();
        foreach (var stay in presence.Present)
        {
            double fromS = stay.StartS;
            foreach (var turn in turns.Overlapping(stay, time => time).Append(new Interval(stay.EndS, stay.EndS)))
            {
                int first = (int)Math.Ceiling(fromS) + 1;
                int end = Math.Min(share.Length, (int)turn.StartS);
                for (int second = first; second < end; second += BaselineStepS)
                {
                    int epoch = second / (int)BedDetection.EpochS;
                    bool breathes = life.Breath.AsSpan(Math.Max(0, epoch - 4)..Math.Min(seen.Epochs, epoch + 5)).Contains(true);
                    double baseline =
                        breathes && end - first >= 2 * options.ShortestPause.TotalSeconds ? Baseline(second, first, end) : double.NaN;
                    for (int i = second; i < Math.Min(end, second + BaselineStepS); i++)
                    {
                        share[i] = seen.Envelope[i] / baseline;
                    }
                }

                fromS = turn.EndS;
            }
        }
    }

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

    private double Baseline(int second, int first, int end)
    {
        double Over(int reach, int step)
        {
            int centre = Math.Max(first + reach, Math.Min(second, end - reach));
            int from = Math.Max(first, centre - reach);
            Span<double> sizes = stackalloc double[(Math.Min(end, centre + reach) - from) / step];
            int known = 0;
            for (int i = 0; i < sizes.Length; i++)
            {
                sizes[known] = seen.Envelope[from + (i * step)];
                known += double.IsNaN(sizes[known]) ? 0 : 1;
            }

            return Statistic.QuantileInPlace(sizes[..known], BaselineQuantile);
        }

        // A very long pause fills the usual window.
        int reach = (int)options.BreathingBaseline.TotalSeconds / 2;
        var (near, wide) = (Over(reach, 1), Over(3 * reach, 5));
        return near < 0.4 * wide ? wide : near;
    }

    /// <summary>The breathing in each second, as a share of its baseline.</summary>
    public double[] Shares(double fromS, double toS) =>
        share[(int)Math.Clamp(fromS, 0, share.Length)..(int)Math.Clamp(toS, 0, share.Length)];

    private double WithoutNoise(Interval pause, double left)
    {
        int second = (int)pause.MiddleS;
        int epoch = (int)(second / BedDetection.EpochS);
        double noise = Enumerable.Range(epoch - 2, 5).Select(near => seen.Breaths.ElementAtOrDefault(near)?.Noise ?? double.NaN).Median();
        return Math.Sqrt(Math.Max(0, (left * left) - double.MaxNumber(0, 2 * Math.Pow(noise * share[second] / seen.Envelope[second], 2))));
    }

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
