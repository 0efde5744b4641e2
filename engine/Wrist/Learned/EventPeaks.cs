using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Engine.Wrist.Learned;

/// <summary>Onsets and wakeups as the peaks of a model's curves, thinned and weighted night by night.</summary>
internal static class EventPeaks
{
    public static List<SleepEvent> Of(LearnedWrist options, Scores scores, WallClock clock, Func<SleepEvent, double> trust)
    {
        List<SleepEvent> Peaks(SleepEventType type, float[] curve) =>
            [
                .. Rows(curve, (int)(options.PeakDistance.TotalSeconds / scores.StepS), options.Floor)
                    .Select(row => new SleepEvent(type, row * scores.StepS, curve[row]))
                    .Select(peak => peak with { Score = peak.Score * trust(peak) })
                    .Where(peak => peak.Score >= options.Floor),
            ];
        List<SleepEvent>[] types = [Peaks(SleepEventType.Onset, scores.Of("onset")!), Peaks(SleepEventType.Wakeup, scores.Of("wakeup")!)];
        return types.Any(peaks => peaks.Select(peak => peak.Score).DefaultIfEmpty().Max() < options.SeriesFloor)
            ? []
            :
            [
                // A night runs from 15:00 for onsets and from 21:00 for wakeups, which keeps a late riser's with their own.
                .. types
                    .SelectMany(peaks =>
                        peaks.GroupBy(peak => clock.NightOf(peak.TimeS - (3600 * (peak.Type == SleepEventType.Onset ? 3 : 9))))
                    )
                    .SelectMany(night => OfNight(options, [.. night]))
                    .Select(peak => peak with { Score = Math.Round(peak.Score, 6) })
                    .OrderBy(peak => peak.TimeS),
            ];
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
