namespace SleepBench.Recordings;

/// <summary>
/// What counts as a night's sleep period, after the labelling rules of Kaggle's Detect Sleep States: it lasts 30 minutes or more,
/// survives breaks of up to 30 minutes, and is the longest of its night. The rules leave "night" open; here it is the
/// noon-to-noon day that holds the period's middle.
/// </summary>
internal static class SleepPeriods
{
    public const double ShortestS = 30 * 60;
    public const double LongestBreakS = 30 * 60;

    /// <summary>How long sleep must last to count as persistent, as in a PSG's latency to persistent sleep.</summary>
    public const double PersistentS = 10 * 60;

    public static IEnumerable<Interval> Bouts(Hypnogram hypnogram) =>
        Join(hypnogram.Spans.Where(span => span.Stage.IsAsleep()).Select(span => span.Interval), 0);

    /// <summary>Joins ordered intervals across breaks of up to the given length.</summary>
    public static List<Interval> Join(IEnumerable<Interval> bouts, double longestBreakS)
    {
        List<Interval> periods = [];
        foreach (var bout in bouts)
        {
            if (periods.Count > 0 && bout.StartS - periods[^1].EndS <= longestBreakS)
            {
                periods[^1] = periods[^1] with { EndS = Math.Max(bout.EndS, periods[^1].EndS) };
            }
            else
            {
                periods.Add(bout);
            }
        }

        return periods;
    }

    public static IEnumerable<Interval> LongestOfEachNight(IEnumerable<Interval> periods, WallClock clock) =>
        periods
            .Where(period => period.DurationS >= ShortestS)
            .GroupBy(period => clock.NightOf(period.MiddleS))
            .Select(night => night.MaxBy(period => period.DurationS));

    /// <summary>The main sleep period of each night.</summary>
    public static IEnumerable<Interval> MainPeriods(IEnumerable<Interval> bouts, WallClock clock) =>
        LongestOfEachNight(Join(bouts, LongestBreakS), clock);

    /// <summary>The true events of a hypnogram. Sleep that runs into an edge of the recording has no event there.</summary>
    public static List<SleepEvent> EventsOf(Hypnogram hypnogram, WallClock clock) => EventsOf(Bouts(hypnogram), hypnogram.Extent, clock);

    public static List<SleepEvent> EventsOf(IEnumerable<Interval> bouts, Interval recording, WallClock clock) =>
        [
            .. MainPeriods(bouts, clock)
                .SelectMany(period =>
                    new SleepEvent[] { new(SleepEventType.Onset, period.StartS, 1), new(SleepEventType.Wakeup, period.EndS, 1) }
                )
                .Where(edge => edge.TimeS > recording.StartS && edge.TimeS < recording.EndS),
        ];

    /// <summary>
    /// Sleep and wake from labelled periods: asleep inside one, awake for the rest of its noon-to-noon day,
    /// and unscored on days that have none.
    /// </summary>
    public static Hypnogram HypnogramOf(IReadOnlyList<Interval> periods, WallClock clock, double durationS)
    {
        var labelled = periods.Select(period => clock.NightOf(period.MiddleS)).ToHashSet();
        var asleep = new Hypnogram(
            StepNumbers.KaggleStepS,
            periods.Select(period => new StageSpan(period.StartS, period.EndS, Stage.Sleep))
        );
        List<StageSpan> spans = [];
        foreach (var night in clock.Nights(new Interval(0, durationS)))
        {
            var day = clock.NoonToNoon(night);
            day = new Interval(Math.Max(0, day.StartS), Math.Min(durationS, day.EndS));
            var rest = labelled.Contains(night) ? Stage.Wake : Stage.Unscored;
            double fromS = day.StartS;
            foreach (var sleep in asleep.Within(day))
            {
                spans.Add(new StageSpan(fromS, sleep.StartS, rest));
                spans.Add(sleep);
                fromS = sleep.EndS;
            }

            spans.Add(new StageSpan(fromS, day.EndS, rest));
        }

        return new Hypnogram(StepNumbers.KaggleStepS, spans.Where(span => span.EndS > span.StartS));
    }
}
