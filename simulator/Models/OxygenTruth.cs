using SleepBench.Recordings;

namespace SleepBench.Simulator.Models;

/// <summary>
/// Scores the true saturation as it comes, a second at a time. A desaturation runs from where a fall begins to its lowest point, and is
/// measured from the highest value of the two minutes before. Its area goes on until the saturation is back, or falls again.
/// </summary>
internal sealed class OxygenTruth
{
    private const int BaselineS = 120;
    private const int LongestRecoveryS = 90;

    // A rise of this many points ends a fall. A fall has begun once it is this far under its baseline.
    private const double Turn = 1.5;
    private const double Onset = 0.5;
    private const double LowSaturation = 90;

    private readonly List<BodyEvent> falls = [];

    // The seconds since the last fall ended, as far back as a baseline reaches.
    private readonly List<double> recent = [];
    private (double Baseline, double Highest, double UntilS)? recovery;
    private (double Baseline, double StartS, double Nadir, double NadirS, double Area)? fall;
    private double highest;
    private double areaPointS;
    private long seconds;
    private long lowSeconds;

    public IReadOnlyList<BodyEvent> Desaturations => falls;

    /// <summary>The ODIs are left to be counted from the events.</summary>
    public NightIndices? Indices =>
        seconds == 0 ? null : new() { T90Pct = 100.0 * lowSeconds / seconds, HypoxicBurden = areaPointS / 60 / (seconds / 3600.0) };

    /// <summary>Forgets what is under way, when the sleeper leaves the bed.</summary>
    public void Interrupt()
    {
        (fall, recovery) = (null, null);
        recent.Clear();
    }

    public void Add(double nowS, double saturation)
    {
        (seconds, lowSeconds) = (seconds + 1, lowSeconds + (saturation < LowSaturation ? 1 : 0));
        if (fall is { } open)
        {
            Follow(open, nowS, saturation);
            return;
        }

        recovery = recovery is { } back && nowS < back.UntilS && saturation < back.Baseline && saturation > back.Highest - Onset
            ? back with { Highest = Math.Max(back.Highest, saturation) }
            : null;
        areaPointS += recovery?.Baseline - saturation ?? 0;
        double baseline = Remember(saturation);
        if (baseline - saturation >= NightIndices.LeastFall)
        {
            int start = recent.FindLastIndex(value => value >= baseline - Onset);
            fall = (baseline, nowS - (recent.Count - 1 - start), saturation, nowS, recent.Skip(start).Sum(value => baseline - value));
            recovery = null;
        }
    }

    // Gives the highest recent value. It is looked for again only when it is forgotten.
    private double Remember(double saturation)
    {
        bool forgetsHighest = recent.Count == BaselineS && recent[0] == highest;
        recent.Add(saturation);
        recent.RemoveRange(0, Math.Max(0, recent.Count - BaselineS));
        return highest = forgetsHighest || recent.Count == 1 ? recent.Max() : Math.Max(highest, saturation);
    }

    private void Follow((double Baseline, double StartS, double Nadir, double NadirS, double Area) open, double nowS, double saturation)
    {
        open.Area += Math.Max(0, open.Baseline - saturation);
        (open.Nadir, open.NadirS) = saturation < open.Nadir ? (saturation, nowS) : (open.Nadir, open.NadirS);
        fall = open;
        if (saturation >= open.Nadir + Turn || nowS >= open.NadirS + LongestRecoveryS)
        {
            var detail = new EventDetail { Intensity = Math.Floor(100 * (open.Baseline - open.Nadir)) / 100 };
            falls.Add(new BodyEvent(BodyEventType.Desaturation, new Interval(open.StartS, open.NadirS), "", detail));
            areaPointS += open.Area;
            Interrupt();
            recovery = (open.Baseline, saturation, open.NadirS + LongestRecoveryS);
        }
    }
}
