using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;
using static SleepBench.Scenarios.Mutation.Place;

namespace SleepBench.Scenarios.Mutation;

/// <summary>Bugs in one kind of row of <c>events.csv</c>.</summary>
internal sealed class EventDamages(EventKind kind)
{
    // The pause between the halves of an event that is split, as a share of its length.
    private const double SplitGap = 0.2;

    private static readonly EventDamages Pauses = new(EventKind.Pauses);
    private static readonly EventDamages Snores = new(EventKind.Snores);
    private static readonly EventDamages Twitches = new(EventKind.MicroMovements);
    private static readonly EventDamages Shifts = new(EventKind.Shifts);
    private static readonly EventDamages Exits = new(EventKind.Exits);

    /// <summary>For false apneas, as events or as minutes.</summary>
    public static Ladder FalsePauses { get; } = new("an hour", [0.5, 1, 2, 3, 5, 10, 20], 5, 10);

    public static IEnumerable<Operator> All =>
        [
            .. Pauses.Dropped(Ladder.Share).At(Everywhere, OnePerson, Late, Rem, Supine),
            .. Pauses.Invented(FalsePauses).At(Everywhere, OnePerson, Late, Rem, OutOfBed),
            .. Pauses.Delayed(new("s", [1, 2, 5, 10, 30, 60], 10, 30)).At(Everywhere, Late),
            .. Pauses.Stretched().At(Everywhere),
            .. Pauses.Split().At(Everywhere, OnePerson),
            .. Pauses.Doubted().At(Everywhere),
            .. Snores.Dropped(Ladder.CoarseShare).At(Everywhere, OnePerson, Late),
            .. Snores.Invented(new("an hour", [5, 15, 60, 200], 60, 200)).At(Everywhere, OnePerson, OutOfBed),
            .. Snores.Delayed(new("s", [0.25, 0.5, 1, 30], 30, 30)).At(Everywhere),
            .. Twitches.Dropped(Ladder.CoarseShare).At(Everywhere, Late),
            .. Twitches.Invented(new("an hour", [1, 2, 5, 10, 20], 10, 20)).At(Everywhere),
            .. Shifts.Dropped(Ladder.CoarseShare).At(Everywhere, OnePerson),
            .. Shifts.Invented(new("an hour", [0.25, 0.5, 1, 2, 4], 2, 4)).At(Everywhere),
            .. Shifts.Relabelled(EventKind.MicroMovements).At(Everywhere),
            .. Exits.Dropped(Ladder.CoarseShare).At(Everywhere),
            .. Exits.Invented(new("an hour", [0.05, 0.125, 0.25, 0.5], 0.125, 0.25)).At(Everywhere, OnePerson),
            .. Exits.Delayed(new("min", [0.25, 0.5, 1, 2, 5, 10], 5, 10), unitS: 60).At(Everywhere),
            .. EventKind.All.Except(EventKind.Presumed).SelectMany(other => new EventDamages(other).Basic),
            .. new EventDamages(EventKind.Desaturations).Delayed(new("s", [1, 2, 5, 10, 30, 60], 30, 30)).At(Everywhere),
            .. new EventDamages(EventKind.Desaturations).Split().At(Everywhere),
        ];

    /// <summary>For a kind that has no bugs of its own above.</summary>
    private IEnumerable<Operator> Basic =>
        [.. Dropped(Ladder.CoarseShare).At(Everywhere, OnePerson, Late), .. Invented(FalsePauses).At(Everywhere, OnePerson)];

    private Damage Of(string name, Ladder ladder, string words, Func<Findings, Site, double, IEnumerable<BodyEvent>> change) =>
        new($"{kind.Name}.{name}", FindingsTable.Events, ladder, words, (findings, site, strength) =>
            kind.IsReportedBy(findings.Body)
                ? findings with
                {
                    Body = findings.Body! with { Events = [.. change(findings, site, strength).OrderBy(one => one.Time.StartS)] },
                }
                : findings
        );

    private Damage OfEach(string name, Ladder ladder, string words, Func<BodyEvent, double, BodyEvent[]> change, bool isAShare) =>
        Of(name, ladder, words, (findings, site, strength) =>
            findings.Body!.Events!.SelectMany(one =>
                kind.Has(one) && site.Hits(one.Time.MiddleS, isAShare ? strength / 100 : 1) ? change(one, strength) : [one]
            )
        );

    private Damage Dropped(Ladder ladder) => OfEach("dropped", ladder, $"# of the {kind.Title} missing", (_, _) => [], isAShare: true);

    private Damage Delayed(Ladder ladder, double unitS = 1) =>
        OfEach(
            "late",
            ladder,
            $"reporting {kind.Title} # late",
            (one, by) => [one with { Time = one.Time.Shift(by * unitS) }],
            isAShare: false
        );

    private Damage Stretched() =>
        OfEach(
            "stretched",
            new("%", [10, 25, 50, 100], 50, 100),
            $"making {kind.Title} # too long",
            (one, percent) => [one with { Time = one.Time with { EndS = one.Time.EndS + (one.Time.DurationS * percent / 100) } }],
            isAShare: false
        );

    private Damage Split() =>
        OfEach(
            "split",
            Ladder.Share,
            $"# of the {kind.Title} split in two",
            (one, _) =>
                [
                    one with
                    {
                        Time = one.Time with { EndS = one.Time.MiddleS - (SplitGap / 2 * one.Time.DurationS) },
                    },
                    one with
                    {
                        Time = one.Time with { StartS = one.Time.MiddleS + (SplitGap / 2 * one.Time.DurationS) },
                    },
                ],
            isAShare: true
        );

    private Damage Doubted() =>
        OfEach(
            "doubted",
            Ladder.CoarseShare,
            $"# of the {kind.Title} marked as of low confidence",
            (one, _) => [one with { Detail = (one.Detail ?? new()) with { Confidence = Confidence.Low } }],
            isAShare: true
        );

    private Damage Relabelled(EventKind other) =>
        OfEach(
            "relabelled",
            Ladder.CoarseShare,
            $"# of the {kind.Title} called {other.Title}",
            (one, _) => [one with { Type = other.Types[0] }],
            isAShare: true
        );

    // One that fell on a listed event would be merged with it, and be no bug.
    private Damage Invented(Ladder ladder) => Of("invented", ladder, $"inventing {kind.Title} at #", (findings, site, perHour) =>
        {
            var taken = new TimeSet(kind.In(findings.Body).Select(one => one.Time.Widen(1)));
            return findings.Body!.Events!.Concat(
                site.Nights.SelectMany(night => site.Moments(night, perHour))
                    .Select(timeS => new Interval(timeS, timeS + kind.UsualS))
                    .Where(time => !taken.Touches(time))
                    .Select(time => new BodyEvent(kind.Types[0], time, ""))
            );
        });
}
