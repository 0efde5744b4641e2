using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Night;

/// <summary>Sums up each stay in bed. An absence of over two hours ends one.</summary>
internal static class Summaries
{
    private const double LongestExitS = 2 * 3600;
    private const double PersistentSleepS = 600;

    public static List<NightSummary> Of(NightAnalysis night, Hypnogram hypnogram) =>
        SleepPeriods.Join(night.Presence.Present, LongestExitS).ConvertAll(time => Of(night, hypnogram, time));

    private static NightSummary Of(NightAnalysis night, Hypnogram hypnogram, Interval time)
    {
        var spans = hypnogram.Within(time).ToList();
        double outS = night.Presence.Absent.CoveredS(time);
        double sleepS = hypnogram.SleepS(time);
        double unscoredS = spans.Where(span => span.Stage == Stage.Unscored).Sum(span => span.Interval.DurationS);
        var bouts = SleepPeriods.Join(spans.Where(span => span.Stage.IsAsleep()).Select(span => span.Interval), 0);
        double? onsetS = bouts.Where(bout => bout.DurationS >= PersistentSleepS).Select(bout => (double?)bout.StartS).FirstOrDefault();
        var afterOnset = spans.FindAll(span => span.StartS >= onsetS);
        List<BodyEvent> In(List<BodyEvent> events) => [.. events.Within(time, one => one.Time.StartS)];
        var pauses = In(night.Pauses);
        var snores = In(night.Snores);
        double? PerHourAsleep(double count, bool known) => known && sleepS >= PersistentSleepS ? 3600 * count / sleepS : null;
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
            WasoMin = onsetS is null ? null : afterOnset.Where(span => span.Stage == Stage.Wake).Sum(span => span.Interval.DurationS) / 60,
            ShiftsPerHour = night.FeelsMovement
                ? 3600 * In(night.Movements.Events).Count(one => one.Type == BodyEventType.PosturalShift) / (time.DurationS - outS)
                : null,
            Ahi = PerHourAsleep(pauses.Count(IsConfident), night.ScreensApnea && night.Seen.Sensors.Piezo is not null),
            AhiAllEvents = PerHourAsleep(pauses.Count, night.ScreensApnea),
            AhiByPosture = new OrderedDictionary<Posture, PostureAhi>(
                night
                    .Movements.Postures.Overlapping(time, span => span.Time)
                    .GroupBy(span => span.Pose.Posture, span => hypnogram.SleepS(span.Time) / 3600)
                    .Where(hours => night.ScreensApnea && hours.Sum() * 3600 >= PersistentSleepS)
                    .OrderBy(hours => hours.Key)
                    .Select(hours =>
                    {
                        var own = pauses.FindAll(pause => pause.Detail!.Posture == hours.Key);
                        return KeyValuePair.Create(
                            hours.Key,
                            new PostureAhi(60 * hours.Sum(), own.Count(IsConfident) / hours.Sum(), own.Count / hours.Sum())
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
