using SleepBench.Engine.Wrist.Cleaning;
using SleepBench.Recordings;

namespace SleepBench.Engine.Wrist;

/// <summary>
/// Turns sleep periods into scored onsets and wakeups. The published algorithms give no scores, so ours is how much sleep there is
/// in the half hour inside the edge and how little outside it, lowered for signal that is in doubt.
/// </summary>
internal static class SleepEventFinder
{
    private const double ContrastWindowS = 30 * 60;

    // Scraps of stillness in the evening would otherwise chain into the night and drag its edges out.
    private const double ShortestBoutS = 5 * 60;

    // Sleep that runs into an end of the recording probably began or ended outside it.
    private const double CutOffWeight = 0.1;

    public static List<SleepEvent> Find(Hypnogram hypnogram, IReadOnlyList<Interval>? ownPeriods, CleanedSeries signal, Plausibility check)
    {
        var bouts = SleepPeriods.Bouts(hypnogram).Where(bout => bout.DurationS >= ShortestBoutS);
        var joined = SleepPeriods.Join(bouts, SleepPeriods.LongestBreakS);
        var clock = signal.Series.Clock;
        bool MostlyWorn(Interval period) => signal.ShareFlagged(period, SignalFlag.DistantRepeat) <= 0.5;
        var periods = check switch
        {
            Plausibility.Off => ownPeriods ?? joined,
            Plausibility.Strict => SleepPeriods.LongestOfEachNight(
                joined.Where(period => signal.ShareFlagged(period, SignalFlag.Still) == 0),
                clock
            ),
            _ => ownPeriods?.Where(MostlyWorn) ?? SleepPeriods.LongestOfEachNight(joined.Where(MostlyWorn), clock),
        };

        List<SleepEvent> events = [];
        foreach (var period in periods)
        {
            double trust = 1 - (0.9 * signal.ShareFlagged(period, SignalFlag.Still));
            events.Add(Edge(SleepEventType.Onset, period.StartS, hypnogram, trust));
            events.Add(Edge(SleepEventType.Wakeup, period.EndS, hypnogram, trust));
        }

        return events;
    }

    /// <summary>How far to believe an event, by the signal in the three hours of sleep that it claims.</summary>
    public static double Trust(SleepEvent edge, CleanedSeries signal)
    {
        const double sleepS = 3 * 3600;
        double fromS = edge.Type == SleepEventType.Onset ? edge.TimeS : edge.TimeS - sleepS;
        return 1 - (0.9 * signal.ShareFlagged(new Interval(fromS, fromS + sleepS), SignalFlag.Still));
    }

    private static SleepEvent Edge(SleepEventType type, double timeS, Hypnogram hypnogram, double trust)
    {
        double rise =
            (hypnogram.SleepS(new(timeS, timeS + ContrastWindowS)) - hypnogram.SleepS(new(timeS - ContrastWindowS, timeS)))
            / ContrastWindowS;
        double contrast = (1 + (type == SleepEventType.Onset ? rise : -rise)) / 2;
        bool cutOff = timeS <= hypnogram.Extent.StartS || timeS >= hypnogram.Extent.EndS;
        return new SleepEvent(type, timeS, Math.Round(contrast * trust * (cutOff ? CutOffWeight : 1), 6));
    }
}
