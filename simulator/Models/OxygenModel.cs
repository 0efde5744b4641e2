using SleepBench.Recordings;
using SleepBench.Simulator.Core;

namespace SleepBench.Simulator.Models;

/// <summary>
/// The oxygen saturation at the finger, each second. The lungs are one store, which the body drains and each breath refills. Its pressure
/// becomes a saturation by Severinghaus's (1979) curve, and reaches the finger late and blurred. The store is our own simplification.
/// Its numbers were set to the people of hugcdn who are not set aside.
/// </summary>
internal sealed class OxygenModel
{
    // The store's lag, and how far its pressure would settle if breathing stopped: venous blood and the rising effort limit the fall.
    private const double StoreLagS = 14;
    private const double UsualFallMmHg = 32;

    // The lower the pressure, the more oxygen the blood gives up for each mmHg, so a fall slows as it nears this.
    private const double DeepestFallShare = 0.62;

    // A lone pause draws on full venous blood. Once pauses fill this share of the last minutes, it is spent.
    private const double LoneFallShare = 0.7;
    private const double RunFallShare = 1.12;
    private const double RunPausedShare = 0.25;

    // The deep breaths after a pause refill it quickly, and overshoot.
    private const double RecoveryS = 12;
    private const double RecoveryLagS = 6;
    private const double OvershootShare = 0.5;

    // Carbon dioxide buffers ordinary unevenness, so only this share of it reaches the oxygen.
    private const double UnevennessShare = 0.4;

    // Real nights are full of dips with no scored event: some in everyone, and many more within minutes of a pause.
    private const double DipsPerHour = 5;
    private const double DipsPerHourAfterPause = 90;
    private const double AfterPauseS = 240;
    private const double DipS = 20;
    private const double BlurS = 3;

    // In log units of the pressure.
    private const double WakeLift = 0.05;
    private const double SlowSd = 0.06;
    private const double QuickSd = 0.02;
    private const double PostureSd = 0.04;

    private readonly Sleeper sleeper;
    private readonly RandomStream random;
    private readonly Wander slow;
    private readonly Wander quick;
    private readonly Wander collapse;
    private readonly Queue<double> onTheWay;
    private readonly double restingMmHg;
    private readonly double fallMmHg;
    private readonly double dipsPerHour;
    private readonly double periodS;
    private readonly double[] postureLifts;
    private double deficitMmHg;
    private (Interval Time, double Shortfall) dip = (new Interval(-1000, -1000), 0);
    private double pausedShare;
    private double lift;
    private double severity = 1;

    public OxygenModel(Sleeper sleeper, Person person)
    {
        (this.sleeper, random) = (sleeper, sleeper.World.Stream("oxygen"));
        (slow, quick, collapse) = (new(random, 1500), new(random, 25), new(random, 1200));
        var settings = person.Settings;

        // Severe apnea goes with small lungs, which hold less oxygen and exchange it worse.
        double burden = Math.Min(60, person.UsualAhi) / 60;
        Saturation = settings.Spo2Baseline ?? (100 - person.Spread("spo2-baseline", 3.8 + (1.2 * burden), 0.3));
        restingMmHg = PressureOf(Saturation);
        fallMmHg = UsualFallMmHg * (settings.Desaturation ?? person.Spread("desaturation", 0.6 + (0.65 * burden), 0.25));
        dipsPerHour = person.Spread("dips", DipsPerHour, 0.6);
        periodS = 60 / person.BreathingRateBpm;
        postureLifts = [.. Enum.GetValues<Posture>().Select(posture => PostureSd * sleeper.World.Trait($"oxygen/{posture}"))];
        double delayS = settings.CirculationDelay?.TotalSeconds ?? person.Spread("circulation", 20, 0.25);
        onTheWay = new(Enumerable.Repeat(Saturation, (int)Math.Round(delayS - BlurS)));
        sleeper.Airway.Paused += _ =>
            severity = random.LogNormal(sleeper.Sleep.Stage == Stage.Rem ? 1.1 : 1, 0.1) * Math.Exp(0.15 * collapse.Value) * Depletion;
        sleeper.World.Queue.Every(1, Phase.Heart, Step);
    }

    /// <summary>Raised each second with the saturation at the finger, in percent.</summary>
    public event Action<double>? Measured;

    public double Saturation { get; private set; }

    private double Depletion => Linear.Between(LoneFallShare, RunFallShare, Math.Min(1, pausedShare / RunPausedShare));

    private static double SaturationOf(double mmHg) => 100 / (1 + (23_400 / ((mmHg * mmHg * mmHg) + (150 * mmHg))));

    // The curve is a cubic with one real root.
    private static double PressureOf(double saturation)
    {
        double half = 11_700 / ((100 / saturation) - 1);
        double root = Math.Sqrt((half * half) + (50.0 * 50 * 50));
        return Math.Cbrt(half + root) + Math.Cbrt(half - root);
    }

    private void Step()
    {
        var (nowS, pause) = (sleeper.World.NowS, sleeper.Airway.Last);
        bool isPaused = pause.Time.Contains(nowS);
        pausedShare += ((isPaused ? 1 : 0) - pausedShare) / AfterPauseS;
        double sincePauseS = nowS - Math.Max(pause.Time.EndS, dip.Time.EndS);
        double perHour = dipsPerHour + (DipsPerHourAfterPause * Math.Exp((pause.Time.EndS - nowS) / AfterPauseS));
        if (sincePauseS > RecoveryS && random.Chance(perHour / 3600))
        {
            dip = (new Interval(nowS, nowS + random.LogNormal(DipS, 0.3)), random.Uniform(0.4, 1.15));
        }

        var (shortfall, lagS) =
            isPaused ? (severity * Math.Sqrt(1 - pause.Flow), StoreLagS)
            : dip.Time.Contains(nowS) ? (dip.Shortfall, StoreLagS)
            : sincePauseS < RecoveryS ? (-OvershootShare * (dip.Time.EndS > pause.Time.EndS ? dip.Shortfall : 1), RecoveryLagS)
            : (UnevennessShare * (1 - Ventilation()), StoreLagS);
        deficitMmHg += ((fallMmHg * shortfall) - deficitMmHg) / lagS;
        double left = 1 - (DeepestFallShare * Math.Tanh(deficitMmHg / (DeepestFallShare * restingMmHg)));
        lift += ((sleeper.Sleep.Asleep ? 0 : WakeLift) + postureLifts[(int)sleeper.Body.Last.Pose.Posture] - lift) / 40;
        collapse.Advance(1);
        double drift = Math.Exp(lift + (SlowSd * slow.Advance(1)) + (QuickSd * quick.Advance(1)));
        onTheWay.Enqueue(SaturationOf(drift * restingMmHg * left));
        Saturation += (onTheWay.Dequeue() - Saturation) / BlurS;
        Measured?.Invoke(Saturation);
    }

    private double Ventilation() =>
        sleeper.Breathing!.Last is { DurationS: > 0 } breath ? Math.Clamp(breath.Depth * periodS / breath.DurationS, 0, 3) : 1;
}
