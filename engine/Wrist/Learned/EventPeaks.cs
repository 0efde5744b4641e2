using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Engine.Wrist.Learned;

/// <summary>Onsets and wakeups from a model's curves, thinned and weighted night by night.</summary>
internal static class EventPeaks
{
    private static readonly TimeSpan UsualDistance = TimeSpan.FromMinutes(5);

    public static List<SleepEvent> Of(LearnedWrist options, Scores scores, WallClock clock, Func<SleepEvent, double> trust)
    {
        IEnumerable<SleepEvent> Places(SleepEventType type, float[] curve) =>
            options.PeakDistance is null && scores.EventSdS is { } sdS
                ? Nights(type, scores, clock)
                    .SelectMany(rows =>
                        EventCandidates
                            .Of(curve[rows], scores.StepS, sdS, options.Floor)
                            .Select(one => new SleepEvent(type, (rows.Start.Value * scores.StepS) + one.TimeS, one.Chance))
                    )
                : Rows(curve, (int)((options.PeakDistance ?? UsualDistance).TotalSeconds / scores.StepS), options.Floor)
                    .Select(row => new SleepEvent(type, row * scores.StepS, curve[row]));
        List<SleepEvent> Peaks(SleepEventType type, float[] curve) =>
            [
                .. Places(type, curve)
                    .Select(peak => peak with { Score = peak.Score * trust(peak) })
                    .Where(peak => peak.Score >= options.Floor),
            ];
        List<SleepEvent>[] types = [Peaks(SleepEventType.Onset, scores.Of("onset")!), Peaks(SleepEventType.Wakeup, scores.Of("wakeup")!)];
        return types.Any(peaks => peaks.Select(peak => peak.Score).DefaultIfEmpty().Max() < options.SeriesFloor)
            ? []
            :
            [
                .. types
                    .SelectMany(peaks => peaks.GroupBy(peak => NightOf(peak.Type, peak.TimeS, clock)))
                    .SelectMany(night => OfNight(options, [.. night]))
                    .Select(peak => peak with { Score = Math.Round(peak.Score, 6) })
                    .OrderBy(peak => peak.TimeS),
            ];
    }

    // A night runs from 15:00 for onsets and from 21:00 for wakeups, which keeps a late riser's with their own.
    private static DateOnly NightOf(SleepEventType type, double timeS, WallClock clock) =>
        clock.NightOf(timeS - (3600 * (type == SleepEventType.Onset ? 3 : 9)));

    private static IEnumerable<Range> Nights(SleepEventType type, Scores scores, WallClock clock)
    {
        int hour = Math.Max(1, (int)(3600 / scores.StepS));
        for (int start = 0, end; start < scores.Rows; start = end)
        {
            var night = NightOf(type, start * scores.StepS, clock);
            end = start + 1;

            // By hours first, since reading the clock for every row is slow.
            foreach (int leap in (int[])[hour, 1])
            {
                while (end + leap <= scores.Rows && NightOf(type, (end + leap - 1) * scores.StepS, clock) == night)
                {
                    end += leap;
                }
            }

            yield return start..end;
        }
    }

    private static IEnumerable<SleepEvent> OfNight(LearnedWrist options, List<SleepEvent> peaks)
    {
        var best = peaks.MaxBy(peak => peak.Score);
        var boosted = best with { Score = best.Score * (best.Type == SleepEventType.Onset ? options.OnsetBoost : options.WakeupBoost) };
        return best.Score < options.NightFloor ? []
            : best.Score > options.SureAbove ? [boosted]
            : peaks.Select(peak => peak == best ? boosted : peak);
    }

    // Of equal heights the earliest is the peak.
    private static IEnumerable<int> Rows(float[] curve, int radius, double floor)
    {
        for (int row = 0; row < curve.Length; row++)
        {
            bool isPeak = curve[row] >= floor;
            for (int away = 1; isPeak && away <= Math.Max(1, radius); away++)
            {
                isPeak = (row < away || curve[row - away] < curve[row]) && (row + away >= curve.Length || curve[row + away] <= curve[row]);
            }

            if (isPeak)
            {
                yield return row;
            }
        }
    }
}
