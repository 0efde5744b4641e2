using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Scoring;

/// <summary>A true onset or wakeup, and how late the detector's surest one is; null if it has none for that night.</summary>
internal readonly record struct EdgeTiming(SleepEventType Type, double TimeS, double? LateS);

/// <summary>One recording's onsets and wakeups, as <c>submission.csv</c> gives them.</summary>
internal sealed class EdgeScore
{
    // A prediction is about a night if it is this near to the night's true event.
    private const double SameNightS = 12 * 3600;

    public EdgeScore(IReadOnlyList<SleepEvent> reference, IReadOnlyList<SleepEvent>? predicted)
    {
        IsGiven = predicted is not null;
        var truths = reference.Distinct().ToLookup(edge => edge.Type, edge => edge.TimeS);
        var claims = (predicted ?? []).Distinct().ToLookup(edge => edge.Type);
        Matches =
        [
            .. Enum.GetValues<SleepEventType>()
                .Select(type =>
                    EventMatches.Of(
                        Words.Of(type),
                        truths[type].Select(timeS => timeS / StepNumbers.KaggleStepS),
                        claims[type].Select(edge => (edge.TimeS / StepNumbers.KaggleStepS, edge.Score)),
                        StepNumbers.KaggleTolerances
                    )
                ),
        ];
        Timings = [.. truths.SelectMany(same => TimingsOf(same.Key, same, [.. claims[same.Key].OrderBy(edge => edge.TimeS)]))];
    }

    public bool IsGiven { get; }

    public IReadOnlyList<EventMatches> Matches { get; }

    public IReadOnlyList<EdgeTiming> Timings { get; }

    // Of equally sure ones the furthest counts, so that listing many is no way to be near.
    private static IEnumerable<EdgeTiming> TimingsOf(SleepEventType type, IEnumerable<double> truthsS, List<SleepEvent> claims) =>
        truthsS.Select(timeS => new EdgeTiming(
            type,
            timeS,
            claims
                .Within(new Interval(timeS, timeS).Widen(SameNightS), edge => edge.TimeS)
                .OrderByDescending(edge => (edge.Score, Math.Abs(edge.TimeS - timeS)))
                .Select(edge => (double?)(edge.TimeS - timeS))
                .FirstOrDefault()
        ));
}
