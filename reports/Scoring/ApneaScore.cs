using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Scoring;

/// <summary>A minute that the reference scored, and the detector's call, if it made one.</summary>
internal readonly record struct MinuteCall(double TimeS, bool IsApneic, bool? Call);

/// <summary>One recording's apnea minutes.</summary>
internal sealed class MinuteScore
{
    public const double MinuteS = 60;

    private const double MinApneicS = 5;

    private readonly List<MinuteCall> minutes = [];

    public MinuteScore(Exam exam, BodyFindings? predicted)
    {
        var truth = exam.Reference.Body!;
        var byCounting = EventKind.Pauses.In(truth).Select(one => one.Time).ToLookup(time => exam.Asleep?.Touches(time) != false);
        var (inSleep, inWake) = (new TimeSet(byCounting[true]), new TimeSet(byCounting[false]));
        var claimed = EventKind.Pauses.In(predicted).ConvertAll(one => one.Time);
        foreach (var (index, apneic) in truth.ApneaMinutes!.Index())
        {
            var minute = new Interval(0, MinuteS).Shift(truth.MinutesFromS + (MinuteS * index));
            if (apneic is null || (inWake.Touches(minute) && !inSleep.Touches(minute)))
            {
                continue;
            }

            bool hasEvent = claimed.CoveredS(minute) >= MinApneicS || claimed.Within(minute, time => time.MiddleS).Any();
            bool? byEvents = EventKind.Pauses.IsReportedBy(predicted) ? hasEvent : null;
            bool? byTable = predicted?.ApneaMinutes is [_, ..] ? predicted.IsApneicAt(minute.MiddleS) : byEvents;

            // Otherwise a detector could list events everywhere for sensitivity, and deny them in its minutes for specificity.
            minutes.Add(new MinuteCall(minute.MiddleS, apneic.Value, !apneic.Value && hasEvent ? true : byTable));
        }
    }

    public IEnumerable<MinuteCall> Minutes(TimeSet window) => window.Pick(minutes, minute => minute.TimeS);
}

/// <summary>One side's apneas and hypopneas that touch its own sleep, and that sleep.</summary>
internal sealed class ApneaIndex(TimeSet asleep, IEnumerable<MergedEvent> pauses)
{
    private const double MinSleepS = 600;

    private readonly TimeSet asleep = asleep;
    private readonly MergedEvent[] events = [.. pauses.Where(one => asleep.Touches(one.Time))];

    /// <summary>The detector's, over the time that the reference scored; null if it gives no epochs or cannot tell the events.</summary>
    public static ApneaIndex? Of(Exam exam, Findings predicted) =>
        predicted.Hypnogram is not null && EventKind.Pauses.IsReportedBy(predicted.Body)
            ? new ApneaIndex(
                TimeSet.OfStages(predicted.Hypnogram, StageClasses.IsAsleep).And(exam.Scored),
                EventKind.Pauses.In(predicted.Body)
            )
            : null;

    public double SleepS(TimeSet window) => asleep.And(window).DurationS;

    /// <summary>Events for each hour of sleep; null with under ten minutes of it.</summary>
    public double? PerHour(TimeSet window, bool onlyConfident = false) =>
        SleepS(window) is var sleepS and >= MinSleepS
            ? 3600 * window.Pick(events, one => one.Time.MiddleS).Count(one => one.IsConfident || !onlyConfident) / sleepS
            : null;
}
