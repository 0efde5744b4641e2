using SleepBench.Recordings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>Agreement on movements, snores and breathing events, event by event.</summary>
internal static class EventMetrics
{
    public static IEnumerable<Metric> All =>
        [
            Of("movement.f1", "F1 for the three kinds of movement", Scale.Share, EventKind.Movements, kinds =>
                kinds.Average(one => one.Tally.F1)
            ),
            FalseRate("movement", "False movements", EventKind.Movements),
            .. EventKind.All.Select(kind => Share($"{kind.Name}.f1", $"F1 for {kind.Title}", kind, one => one.Tally.F1)),
            .. EventKind
                .All.Where(kind => kind != EventKind.Pauses)
                .SelectMany(kind =>
                    new[]
                    {
                        Share($"{kind.Name}.recall", kind.RecallTitle, kind, one => one.Tally.Recall),
                        FalseRate(kind.Name, $"False {kind.Title}", [kind]),
                    }
                ),
            Share("apnea.sensitivity", "Apneas and hypopneas found", EventKind.Pauses, one => one.Tally.Recall),
            Share("apnea.confident_sensitivity", "Apneas and hypopneas found with more than low confidence", EventKind.Pauses, one =>
                (one.Tally with { Matched = one.Pairs.Count(pair => pair.IsMatched && pair.Claim!.Value.IsConfident) }).Recall
            ),
            Share("apnea.precision", "Precision for apneas and hypopneas", EventKind.Pauses, one => one.Tally.Precision),
            FalseRate("apnea", "False apneas and hypopneas", [EventKind.Pauses]),
            OfFoundPauses("onset_error", "start", time => time.StartS),
            OfFoundPauses("duration_error", "length", time => time.DurationS),
        ];

    private static Metric Share(string name, string title, EventKind kind, Func<KindCounts, double?> read) =>
        Of(name, title, Scale.Share, [kind], kinds => read(kinds[0]));

    // Each kind is counted over the recordings whose reference was scored for it, and over those alone.
    private static Metric FalseRate(string group, string title, IReadOnlyList<EventKind> kinds) =>
        Of($"{group}.false_per_hour", title, Scale.PerHour, kinds, counts =>
            counts.Where(one => one.OnBedS > 0).ToList() is [_, ..] timed
                ? timed.Sum(one => 3600 * (one.Tally.Predicted - one.Tally.Matched) / one.OnBedS)
                : null
        );

    // Finding only the plainest events would improve it, so its coverage is the share that was found.
    private static Metric OfFoundPauses(string name, string what, Func<Interval, double> readS) =>
        Of(
            $"apnea.{name}",
            $"Apneas and hypopneas, mean absolute error of the {what}",
            Scale.Error("s", 1),
            [EventKind.Pauses],
            kinds =>
                kinds[0]
                    .Pairs.Where(pair => pair.IsMatched)
                    .Average(pair => (double?)Math.Abs(readS(pair.Claim!.Value.Time) - readS(pair.Reference!.Value))),
            isOfMatches: true
        );

    // A missed event already lowers most of these, so there is no way to abstain; but a detector that cannot tell the kind has no value.
    private static Metric Of(
        string name,
        string title,
        Scale scale,
        IReadOnlyList<EventKind> kinds,
        Func<List<KindCounts>, double?> read,
        bool isOfMatches = false
    ) => new(name, title, scale, FindingsTable.Events, scores =>
        {
            var known = scores
                .Select(score => score.Body?.Events)
                .Where(events => events is not null && kinds.Any(events.ContainsKey))
                .ToList();
            var counts = kinds.Select(kind => KindCounts.Of(scores, kind)).ToList();
            double? value = read(counts);
            if (known.Count == 0 || (value is null && read(counts.ConvertAll(one => one.Flawless())) is null))
            {
                return null;
            }

            double onBedS = counts.Max(one => one.OnBedS);
            return known.Exists(events => !kinds.Any(kind => events!.GetValueOrDefault(kind)?.IsReported == true))
                ? new Reading(null, new Coverage(onBedS, 0))
                : new Reading(value, new Coverage(onBedS, onBedS * (isOfMatches ? counts[0].Tally.Recall ?? 0 : 1)));
        })
    { IsOfTheBody = true, CoverageName = isOfMatches ? "apnea.sensitivity" : null };

    private sealed record KindCounts(List<EventPair> Pairs, double OnBedS)
    {
        public Tally Tally { get; } = Tally.Sum(Pairs.Select(pair => pair.Count()));

        public static KindCounts Of(IReadOnlyList<RecordingScore> scores, EventKind kind) =>
            new(
                [.. scores.SelectMany(score => score.Body?.Events.GetValueOrDefault(kind)?.Pairs(score.Window) ?? [])],
                scores.Sum(score => score.Body?.Events.GetValueOrDefault(kind)?.OnBedS(score.Window) ?? 0)
            );

        public KindCounts Flawless() =>
            new(
                [
                    .. Pairs
                        .Select(pair => pair.Reference)
                        .OfType<Interval>()
                        .Select(time => new EventPair(time, new MergedEvent(time, true))),
                ],
                OnBedS
            );
    }
}
