using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Results;

/// <summary>Sums up each stay in bed.</summary>
internal static class NightSummaries
{
    public static List<NightSummary> Of(NightAnalysis night, List<BodyEvent> pauses, Hypnogram hypnogram)
    {
        // Scoring takes a recording of one night whole, with the wake after getting up. The day between two stays is part of neither.
        var stays = night.Presence.Stays;
        return stays.ConvertAll(time => Of(night, pauses, hypnogram, time, scored: stays.Count == 1 ? hypnogram.Extent : time));
    }

    /// <summary>The pauses that an AHI counts: those that overlap are one, and it must overlap sleep.</summary>
    public static List<Interval> Counted(IEnumerable<BodyEvent> pauses, Hypnogram hypnogram) =>
        SleepPeriods.Join(pauses.Select(pause => pause.Time).OrderBy(time => time.StartS), 0).FindAll(time => hypnogram.SleepS(time) > 0);

    private static NightSummary Of(NightAnalysis night, List<BodyEvent> allPauses, Hypnogram hypnogram, Interval time, Interval scored)
    {
        var spans = hypnogram.Within(time).ToList();
        double outS = night.Presence.Absent.CoveredS(time);
        double sleepS = hypnogram.SleepS(time);
        double scoredSleepS = hypnogram.SleepS(scored);
        double unscoredS = spans.Where(span => span.Stage == Stage.Unscored).Sum(span => span.Interval.DurationS);
        var bouts = SleepPeriods.Join(spans.Where(span => span.Stage.IsAsleep()).Select(span => span.Interval), 0);
        double? onsetS = bouts
            .Where(bout => bout.DurationS >= SleepPeriods.PersistentS)
            .Select(bout => (double?)bout.StartS)
            .FirstOrDefault();
        var afterOnset = spans.FindAll(span => span.StartS >= onsetS);
        List<BodyEvent> In(List<BodyEvent> events) => [.. events.Within(time, one => one.Time.StartS)];
        var fromFirstSleep = hypnogram.Within(scored).SkipWhile(span => !span.Stage.IsAsleep()).ToList();
        List<BodyEvent> pauses = [.. allPauses.Within(scored, one => one.Time.StartS)];
        int Count(IEnumerable<BodyEvent> some) => Counted(some, hypnogram).Count;
        var snores = In(night.Snores);
        double? PerHourAsleep(double count, bool known) =>
            known && scoredSleepS >= SleepPeriods.PersistentS ? 3600 * count / scoredSleepS : null;
        return new NightSummary
        {
            Time = time,
            InBedMin = (time.DurationS - outS) / 60,
            OutOfBedMin = outS / 60,
            BedExits = night.Presence.Absent.Overlapping(time, absence => absence).Count(),
            UnscoredMin = unscoredS / 60,
            TotalSleepMin = sleepS / 60,
            StageMin = new OrderedDictionary<Stage, double>(
                spans
                    .Where(span => span.Stage != Stage.Unscored)
                    .GroupBy(span => span.Stage)
                    .OrderBy(same => same.Key)
                    .Select(same => KeyValuePair.Create(same.Key, same.Sum(span => span.Interval.DurationS) / 60))
            ),
            EfficiencyPercent = time.DurationS - outS - unscoredS is var judgedS and > 0 ? Math.Min(100, 100 * sleepS / judgedS) : null,
            LatencyMin = (onsetS - time.StartS) / 60,
            RemLatencyMin =
                (afterOnset.Where(span => span.Stage == Stage.Rem).Select(span => (double?)span.StartS).FirstOrDefault() - onsetS) / 60,
            Awakenings = onsetS is null
                ? null
                : afterOnset.Zip(afterOnset.Skip(1)).Count(pair => pair.First.Stage == Stage.Wake && pair.Second.Stage.IsAsleep()),
            WasoMin = fromFirstSleep is []
                ? null
                : fromFirstSleep.Where(span => span.Stage == Stage.Wake).Sum(span => span.Interval.DurationS) / 60,
            ShiftsPerHour = night.FeelsMovement
                ? 3600 * In(night.Movements).Count(one => one.Type == BodyEventType.PosturalShift) / (time.DurationS - outS)
                : null,
            Ahi = PerHourAsleep(Count(pauses.Where(IsConfident)), night.ScreensApnea && night.Observed.Sensors.Piezo is not null),
            AhiAllEvents = PerHourAsleep(Count(pauses), night.ScreensApnea),
            AhiByPosture = new OrderedDictionary<Posture, PostureAhi>(
                night
                    .Postures.Spans.Overlapping(time, span => span.Time)
                    .GroupBy(span => span.Pose.Posture, span => hypnogram.SleepS(span.Time) / 3600)
                    .Where(hours => night.ScreensApnea && hours.Sum() * 3600 >= SleepPeriods.PersistentS)
                    .OrderBy(hours => hours.Key)
                    .Select(hours =>
                    {
                        var own = pauses.FindAll(pause => pause.Detail!.Posture == hours.Key);
                        return KeyValuePair.Create(
                            hours.Key,
                            new PostureAhi(60 * hours.Sum(), Count(own.Where(IsConfident)) / hours.Sum(), Count(own) / hours.Sum())
                        );
                    })
            ),
            Snores = night.HearsSnores ? snores.Count : null,
            SnoresPerHour = PerHourAsleep(snores.Count, night.HearsSnores),
            SnoringMinPerHour = PerHourAsleep(snores.Sum(snore => snore.Time.DurationS) / 60, night.HearsSnores),
        };
    }

    private static bool IsConfident(BodyEvent pause) => pause.Detail!.Confidence == Confidence.High;
}
