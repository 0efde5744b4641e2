using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;
using static SleepBench.Scenarios.Mutation.Place;

namespace SleepBench.Scenarios.Mutation;

/// <summary>Bugs in <c>postures.csv</c>.</summary>
internal static class PostureDamages
{
    private const double BlockS = 300;

    public static IEnumerable<Operator> All =>
        [
            .. Relabel("mirrored", "left and right swapped # of the time", posture => posture switch
                    {
                        Posture.Left => Posture.Right,
                        Posture.Right => Posture.Left,
                        _ => posture,
                    })
                .At(Everywhere, OnePerson, Late),
            .. Relabel("supine-as-left", "# of the supine time called left", posture => posture == Posture.Supine ? Posture.Left : posture)
                .At(Everywhere, Rem),
            .. Relabel("prone-as-supine", "# of the prone time called supine", posture =>
                    posture == Posture.Prone ? Posture.Supine : posture
                )
                .At(Everywhere),
            .. Relabel("dropped", "a posture missing # of the time", _ => null).At(Everywhere, OnePerson, Late, Left),
            .. Of("late", new("min", [0.5, 1, 2, 5, 10, 30], 5, 10), "a posture # late", (spans, site, minutes) =>
                    Spliced(
                        spans,
                        site.Time.And(Covered(spans)),
                        [.. spans.Select(span => span with { Time = span.Time.Shift(60 * minutes) })]
                    )
                )
                .At(Everywhere, OnePerson),
            .. Of("held", new("min", [2, 5, 10, 30, 60], 30, 60), "a posture held for # at a time", Held).At(Everywhere),
            .. Of("stale", new("min", [0.5, 1, 2, 5, 60], 5, 5), "a posture that lingers for #", Lingering).At(OutOfBed),
        ];

    private static IReadOnlyList<PostureSpan> Lingering(IReadOnlyList<PostureSpan> spans, Site site, double minutes)
    {
        var time = site.Openings(60 * minutes);
        Pose Before(Interval gap) => spans.LastOrDefault(span => span.Time.StartS < gap.StartS).Pose;
        return Spliced(spans, time, [.. time.Spans.Select(gap => new PostureSpan(gap, Before(gap)))]);
    }

    private static TimeSet Covered(IReadOnlyList<PostureSpan> spans) => new(spans.Select(span => span.Time));

    private static Interval Extent(IReadOnlyList<PostureSpan> spans) =>
        spans.Count == 0 ? default : new(spans[0].Time.StartS, spans[^1].Time.EndS);

    private static Damage Of(
        string name,
        Ladder ladder,
        string words,
        Func<IReadOnlyList<PostureSpan>, Site, double, IReadOnlyList<PostureSpan>> change
    ) =>
        new($"posture.{name}", FindingsTable.Postures, ladder, words, (findings, site, strength) =>
            findings with
            {
                Body = findings.Body! with { Postures = change(findings.Body.Postures!, site, strength) },
            }
        );

    private static Damage Relabel(string name, string words, Func<Posture, Posture?> change) =>
        Of(name, Ladder.Share, words, (spans, site, percent) =>
            Spliced(
                spans,
                site.Blocks(Extent(spans), BlockS, percent / 100)
                    .And(Covered([.. spans.Where(span => change(span.Pose.Posture) != span.Pose.Posture)])),
                [
                    .. spans
                        .Where(span => change(span.Pose.Posture) is not null)
                        .Select(span => span with { Pose = span.Pose with { Posture = change(span.Pose.Posture)!.Value } }),
                ]
            )
        );

    private static IReadOnlyList<PostureSpan> Held(IReadOnlyList<PostureSpan> spans, Site site, double minutes)
    {
        var held = Site.Grid(Extent(spans), 60 * minutes)
            .SelectMany(block => spans.Overlapping(block, span => span.Time).Take(1).Select(span => span with { Time = block }));
        return Spliced(spans, site.Time.And(Covered(spans)), [.. held]);
    }

    /// <summary>The first spans, with the second's in some of their time.</summary>
    private static IReadOnlyList<PostureSpan> Spliced(IReadOnlyList<PostureSpan> spans, TimeSet time, IReadOnlyList<PostureSpan> others)
    {
        static IEnumerable<PostureSpan> Cut(IReadOnlyList<PostureSpan> some, TimeSet to) =>
            some.SelectMany(span => to.Clip(span.Time).Select(part => span with { Time = part }));
        return [.. Cut(spans, TimeSet.All.Without(time)).Concat(Cut(others, time)).OrderBy(span => span.Time.StartS)];
    }
}
