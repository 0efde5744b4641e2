using SleepBench.Recordings;
using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Scoring;

/// <summary>A true event with the claim that found it, if any; or a false claim.</summary>
internal readonly record struct EventPair(Interval? Reference, MergedEvent? Claim)
{
    public double TimeS => (Reference ?? Claim!.Value.Time).MiddleS;

    public bool IsMatched => Reference is not null && Claim is not null;

    public Tally Count() => new(Reference is null ? 0 : 1, Claim is null ? 0 : 1, IsMatched ? 1 : 0);
}

/// <summary>One recording's events of a kind, paired.</summary>
internal sealed class EventScore
{
    private const double SlackS = 0.5;
    private const double MinOverlap = 0.3;

    private readonly EventPair[] pairs;
    private readonly TimeSet onBed;

    public EventScore(Exam exam, EventKind kind, BodyFindings? predicted)
    {
        (IsReported, onBed) = (kind.IsReportedBy(predicted), exam.OnBed);

        // An event that the scorer marked in wake need not be found, and finding it is no mistake.
        bool Counts(EventPair pair) =>
            pair.Reference is { } time
                ? !kind.CountsOnlyInSleep || exam.Asleep?.Touches(time) != false
                : exam.Scored.Touches(pair.Claim!.Value.Time);
        pairs =
        [
            .. Pair(kind.In(exam.Reference.Body).ConvertAll(one => one.Time), kind.In(predicted)).Where(Counts).OrderBy(pair => pair.TimeS),
        ];
    }

    public TimeSet OnBed => onBed;

    /// <summary>Whether the detector can tell this kind at all.</summary>
    public bool IsReported { get; }

    /// <summary>
    /// Pairs events one to one, best first. Widened by half a second at each end, a pair must share 30% of the time that either
    /// covers, so neither one long event nor many short ones can collect the credit. Both lists are in order, without overlaps.
    /// </summary>
    public static IEnumerable<EventPair> Pair(IReadOnlyList<Interval> reference, IReadOnlyList<MergedEvent> claims)
    {
        List<(int Truth, int Claim, double Share)> candidates = [];
        for (int truth = 0, first = 0; truth < reference.Count; truth++)
        {
            var time = reference[truth].Widen(SlackS);
            while (first < claims.Count && claims[first].Time.EndS + SlackS <= time.StartS)
            {
                first++;
            }

            for (int claim = first; claim < claims.Count && claims[claim].Time.Widen(SlackS) is var own && own.StartS < time.EndS; claim++)
            {
                candidates.Add((truth, claim, time.OverlapS(own) / (time.DurationS + own.DurationS - time.OverlapS(own))));
            }
        }

        var foundBy = new MergedEvent?[reference.Count];
        var isUsed = new bool[claims.Count];
        foreach (var (truth, claim, _) in candidates.Where(one => one.Share >= MinOverlap).OrderByDescending(one => one.Share))
        {
            if (foundBy[truth] is null && !isUsed[claim])
            {
                (foundBy[truth], isUsed[claim]) = (claims[claim], true);
            }
        }

        return reference
            .Select((time, truth) => new EventPair(time, foundBy[truth]))
            .Concat(claims.Where((_, claim) => !isUsed[claim]).Select(claim => new EventPair(null, claim)));
    }

    public IEnumerable<EventPair> Pairs(TimeSet window) => window.Pick(pairs, pair => pair.TimeS);

    public Tally Count(TimeSet window) => Tally.Sum(Pairs(window).Select(pair => pair.Count()));

    public double OnBedS(TimeSet window) => onBed.And(window).DurationS;
}
