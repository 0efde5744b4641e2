namespace SleepBench.Recordings.Algorithms;

internal enum SensorState
{
    /// <summary>Part of the baseline, so not judged.</summary>
    Learning,
    Usual,
    Odd,
    Moved,
    Drifted,

    /// <summary>A later stay of a night that has counted already.</summary>
    SameNight,
}

/// <summary>What the watch made of one night. It has no measures unless it was judged.</summary>
internal sealed record SensorVerdict(SensorNight Night, SensorState State, SensorMeasures? Measures, SensorChangeFound? Change);

/// <summary>
/// Follows one sensor from night to night. It is a Shewhart chart with a run rule and robust limits: a change is told once three nights
/// in a row are odd in the same way. A step and a ramp are then fitted by least squares, and the better one names it. Those three nights
/// begin the next baseline. The limits were set on simulated nights; docs/long-use.md has the figures.
/// </summary>
internal sealed class SensorWatch
{
    public const int BaselineNights = 7;
    public const int NightsInARow = 3;

    // A shorter ramp could not be told from a step.
    private const int MinRampNights = 5;
    private const int MaxFittedNights = 120;

    // The usual level is the baseline's median, so a change cannot have begun in its first half.
    private const int MinNightsBefore = 4;

    // A night counts in the fit as no further out than this many limits, so that one ruined night cannot decide it.
    private const double MaxFittedDistance = 3;

    private readonly List<SensorNight> nights = [];
    private readonly List<SensorMeasures> measures = [];
    private SensorBaseline? baseline;

    /// <summary>Nights must come in order.</summary>
    public SensorVerdict Next(SensorNight night)
    {
        if (nights is [.., var last] && (night.Date is null ? night.Fingerprint == last.Fingerprint : night.Date == last.Date))
        {
            return new SensorVerdict(night, SensorState.SameNight, null, null);
        }

        nights.Add(night);
        if (baseline is null)
        {
            if (nights.Count == BaselineNights)
            {
                baseline = new SensorBaseline(nights.Select(one => one.Reading));
                measures.AddRange(baseline.Own);
            }

            return new SensorVerdict(night, SensorState.Learning, null, null);
        }

        var tonight = baseline.Measure(night.Reading);
        measures.Add(tonight);
        var signs = SensorSign.All.Where(sign => Math.Abs(Run(sign).Sum(one => baseline.Oddness(sign, one))) == NightsInARow).ToList();
        if (signs.Count == 0)
        {
            bool isOdd = SensorSign.All.Any(sign => baseline.Oddness(sign, tonight) != 0);
            return new SensorVerdict(night, isOdd ? SensorState.Odd : SensorState.Usual, tonight, null);
        }

        var change = Describe(baseline, signs);
        nights.RemoveRange(0, nights.Count - NightsInARow);
        measures.Clear();
        baseline = null;
        return new SensorVerdict(night, change.Kind == SensorChangeKind.Moved ? SensorState.Moved : SensorState.Drifted, tonight, change);
    }

    /// <summary>The sum of squares that a rise from 0 to a fitted height explains.</summary>
    private static double Explained(double[] distances, Func<int, double> rise)
    {
        var known = distances.Index().Where(one => !double.IsNaN(one.Item)).ToList();
        double squares = known.Sum(one => Math.Pow(rise(one.Index), 2));
        return squares > 0 ? Math.Pow(known.Sum(one => one.Item * rise(one.Index)), 2) / squares : 0;
    }

    // A night with no template says nothing of the shape or height, so it does not break their run.
    private IEnumerable<SensorMeasures> Run(SensorSign sign) =>
        Enumerable
            .Range(1, measures.Count - BaselineNights)
            .Select(back => measures[^back])
            .Where(night => !double.IsNaN(sign.Read(night)))
            .Take(NightsInARow);

    private SensorChangeFound Describe(SensorBaseline usual, List<SensorSign> signs)
    {
        int count = Math.Min(measures.Count, MaxFittedNights);
        double Held(double distance) => Math.Clamp(distance, -MaxFittedDistance, MaxFittedDistance);

        // A measure that is not yet odd may still show the ramp.
        var series = SensorSign
            .All.Select(sign => measures.TakeLast(count).Select(one => Held(usual.Distance(sign, one))).ToArray())
            .ToList();
        (int First, double Fit) Best(int leastNights, Func<int, double> rise) =>
            Enumerable
                .Range(MinNightsBefore, count - MinNightsBefore - leastNights + 1)
                .Select(first => (first, series.Sum(distances => Explained(distances, night => night < first ? 0 : rise(night - first)))))
                .MaxBy(one => one.Item2);
        var (step, ramp) = (Best(NightsInARow, _ => 1), Best(MinRampNights, since => since + 1));
        bool isStep = step.Fit >= ramp.Fit;
        var since = nights[nights.Count - count + (isStep ? step : ramp).First];
        string how = isStep
            ? $"seems to have been moved before the night of {since.Label}"
            : $"seems to have drifted since about {since.Label}";
        string what = string.Join("; ", signs.Select(sign => sign.Describe(usual.Usual(sign), Run(sign).Select(sign.Read).Median())));
        return new SensorChangeFound(
            isStep ? SensorChangeKind.Moved : SensorChangeKind.Drifted,
            since,
            nights[^1],
            $"the sensor {how}: {what}. The templates are learned again from {nights[^1].Label} on"
        );
    }
}
