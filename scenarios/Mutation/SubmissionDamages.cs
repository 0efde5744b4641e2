using SleepBench.Recordings;
using SleepBench.Reports.Metrics;
using static SleepBench.Scenarios.Mutation.Place;

namespace SleepBench.Scenarios.Mutation;

/// <summary>Bugs in the onsets and wakeups of <c>submission.csv</c>.</summary>
internal static class SubmissionDamages
{
    // A false event lies this far from the true one, beyond any tolerance.
    private const double AstrayS = 2 * 3600;

    public static IEnumerable<Operator> All =>
        [
            .. Moved("onset-late", "a reported onset # late", SleepEventType.Onset, 1).At(Everywhere, OnePerson),
            .. Moved("onset-early", "a reported onset # early", SleepEventType.Onset, -1).At(Everywhere),
            .. Moved("wakeup-early", "a reported wakeup # early", SleepEventType.Wakeup, -1).At(Everywhere, OnePerson),
            .. Of("dropped", Ladder.CoarseShare, "# of the onsets and wakeups missing", (edge, site, percent) =>
                    site.Hits(edge.TimeS, percent / 100) ? [] : [edge]
                )
                .At(Everywhere, OnePerson),
            .. Of("invented", Ladder.CoarseShare, "a surer, false onset or wakeup beside # of them", (edge, site, percent) =>
                    site.Hits(edge.TimeS, percent / 100)
                        ?
                        [
                            edge,
                            new(
                                edge.Type,
                                edge.TimeS + (edge.Type == SleepEventType.Onset ? AstrayS : -AstrayS),
                                edge.Score + Math.Abs(edge.Score) + 1e-6
                            ),
                        ]
                        : [edge]
                )
                .At(Everywhere),
        ];

    private static Damage Moved(string name, string words, SleepEventType type, int sign) =>
        Of(name, EpochDamages.Edges, words, (edge, _, minutes) =>
            [edge.Type == type ? edge with { TimeS = edge.TimeS + (sign * 60 * minutes) } : edge]
        );

    private static Damage Of(string name, Ladder ladder, string words, Func<SleepEvent, Site, double, SleepEvent[]> change) =>
        new($"submission.{name}", FindingsTable.Submission, ladder, words, (findings, site, strength) =>
            findings with
            {
                SleepEvents =
                [
                    .. findings.SleepEvents!.SelectMany(edge => site.Time.Contains(edge.TimeS) ? change(edge, site, strength) : [edge]),
                ],
            }
        );
}
