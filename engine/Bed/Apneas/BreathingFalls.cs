using SleepBench.Engine.Bed.Vitals;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Apneas;

/// <summary>A fall in the depth of breathing.</summary>
/// <param name="Time">While it is under 80% of its baseline.</param>
/// <param name="ShareLeft">The depth at its lowest, once the noise is allowed for.</param>
/// <param name="Arousal">What ends it.</param>
/// <param name="HeartRateChangeBpm">From the slowest in its second half to the fastest after it.</param>
/// <param name="Terms">What <see cref="BedRegressions.Pause"/> weighs. Each is about 0 for an ordinary dip.</param>
internal sealed record BreathingFall(Interval Time, double ShareLeft, Arousal Arousal, double HeartRateChangeBpm, double[] Terms);

/// <summary>
/// Finds the falls that are long and deep enough for a hypopnea, and measures the arousal that ends each. Departure from the AASM's
/// rules: a bed still feels the effort against a closed airway, so a lesser fall counts if an arousal ends it.
/// </summary>
internal sealed class BreathingFalls(
    BedDetector options,
    BreathDepth depth,
    HeartSeries heart,
    IReadOnlyList<Interval> moving,
    bool[] isArrhythmic
)
{
    private const double EdgeShare = 0.8;
    private const int SmoothingRadiusS = 2;
    private const double LongestPauseS = 150;
    private const double BreathingBeforeS = 30;

    // The filters blur each edge by a second or two, so the depth is that of the deepest part, of this share of the shortest pause.
    private const double CoreShare = 0.7;

    // The windows around a fall. An arousal can begin a little before the envelope has risen.
    private const double ContextS = 60;
    private const double EarlyArousalS = 3;
    private const double RecoveryS = 7;
    private const double SurgeS = 12;
    private const int BreathS = 4;

    // A heart rate is taken over 5 s, and needs beats in these shares of that, or of the context.
    private const double RateRadiusS = 2;
    private const double MinRateCover = 0.5;
    private const double MinContextCover = 0.3;
    private const double SlowestQuantile = 0.25;

    /// <summary>The names of <see cref="BreathingFall.Terms"/>.</summary>
    public static IReadOnlyList<string> TermNames { get; } = ["depth", "log_length", "overshoot", "surge_bpm", "movement", "steadiness"];

    public IEnumerable<BreathingFall> Find()
    {
        double[] share = depth.All;
        float[] smooth = RollingMedian.Centred(Array.ConvertAll(share, value => (float)value), SmoothingRadiusS);
        int core = (int)(CoreShare * options.ShortestPause.TotalSeconds);
        foreach (var run in Runs.Where(share.Length, second => !double.IsNaN(share[second]) && smooth[second] < EdgeShare))
        {
            var time = new Interval(run.Start, run.End);
            if (
                time.DurationS < options.ShortestPause.TotalSeconds
                || time.DurationS > LongestPauseS
                || !depth.Shares(time.StartS - BreathingBeforeS, time.StartS).Any(double.IsFinite)
            )
            {
                continue;
            }

            double lowest = Enumerable.Range(run.Start, run.Length - core + 1).Min(second => share[second..(second + core)].Average());
            double left = lowest / depth.LowerFlank(time);
            double slowestBpm = Rates(time.MiddleS - RateRadiusS, time.EndS - RateRadiusS).Quantile(SlowestQuantile);
            var (arousal, changeBpm) = ArousalAfter(time, slowestBpm);
            if (left < options.HypopneaShare || (left < options.ArousedHypopneaShare && arousal != Arousal.None))
            {
                yield return new BreathingFall(time, WithoutNoise(time, left), arousal, changeBpm, Terms(time, left, slowestBpm));
            }
        }
    }

    private double WithoutNoise(Interval fall, double left) =>
        Math.Sqrt(Math.Max(0, (left * left) - double.MaxNumber(0, 2 * Math.Pow(depth.NoiseShare((int)fall.MiddleS), 2))));

    private double[] Terms(Interval fall, double left, double slowestBpm)
    {
        static double Bounded(double value, double ifUnknown, double min, double max) =>
            double.IsNaN(value) ? ifUnknown : Math.Clamp(value, min, max);
        const double ordinaryShare = 0.5;
        const double ordinaryLengthS = 15;
        const double ordinarySurgeBpm = 10;
        const double ordinaryUnsteadiness = 0.3;
        double[] around = [.. depth.Shares(fall.StartS - ContextS, fall.StartS), .. depth.Shares(fall.EndS, fall.EndS + ContextS)];
        double unsteadiness = around.Zip(around.Skip(BreathS), (one, later) => Math.Abs(later - one)).Median();
        double recovery = depth.Shares(fall.EndS + 1, fall.EndS + RecoveryS).Mean();
        double surgeBpm = Rates(fall.EndS, fall.EndS + SurgeS).Quantile(1) - slowestBpm;
        return
        [
            ordinaryShare - left,
            Math.Log(fall.DurationS / ordinaryLengthS),
            Bounded(recovery, ifUnknown: 1, min: 0.5, max: 2.5) - 1,
            Bounded(surgeBpm, ifUnknown: 7, min: 0, max: 25) - ordinarySurgeBpm,
            moving.CoveredS(new Interval(fall.EndS - EarlyArousalS, fall.EndS + RecoveryS)) > 0 ? 1 : 0,
            ordinaryUnsteadiness - Bounded(unsteadiness, ifUnknown: ordinaryUnsteadiness, min: 0, max: 0.7),
        ];
    }

    // The heart rate around each second, where its changes mean something.
    private IEnumerable<double> Rates(double fromS, double toS) =>
        Enumerable
            .Range(0, isArrhythmic.ElementAtOrDefault((int)(fromS / EpochAnalysis.EpochS)) ? 0 : (int)(toS - fromS))
            .Select(second => heart.RateBpm(new Interval(fromS + second - RateRadiusS, fromS + second + (RateRadiusS + 1)), MinRateCover));

    private (Arousal Kind, double ChangeBpm) ArousalAfter(Interval fall, double slowestBpm)
    {
        double endS = fall.EndS + options.ArousalWindow.TotalSeconds;
        double changeBpm = Rates(fall.EndS, endS - RateRadiusS).Quantile(1) - slowestBpm;
        bool slowed = !(slowestBpm > heart.RateBpm(new Interval(fall.StartS - ContextS, fall.StartS), MinContextCover));
        bool moved = moving.CoveredS(new Interval(fall.EndS - EarlyArousalS, endS)) > 0;
        return ((moved ? Arousal.Movement : 0) | (slowed && changeBpm >= options.ArousalBpm ? Arousal.Cardiac : 0), changeBpm);
    }
}
