using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;
using static SleepBench.Scenarios.Mutation.Place;

namespace SleepBench.Scenarios.Mutation;

/// <summary>Bugs in <c>epochs.csv</c>.</summary>
internal static class EpochDamages
{
    private const double BlockS = 300;
    private const double AwakeningS = 60;

    /// <summary>For the times of onset and waking.</summary>
    public static Ladder Edges { get; } = new("min", [5, 10, 15, 30, 60, 120], 30, 60);

    public static IEnumerable<Operator> All =>
        [
            .. Of("late", new("min", [0.5, 1, 2, 5, 15, 30, 60], 15, 30), "a hypnogram # late", Delayed).At(Everywhere, OnePerson),
            .. Of("smoothed", new("min", [1, 2, 5, 10, 30], 10, 30), "a smoother that removes bouts of #", Smoothed).At(Everywhere),
            .. Of("held", new("min", [2, 5, 10, 30, 60], 30, 60), "a stage held for # at a time", Held).At(Everywhere, Late),
            .. Relabel("dropped", Ladder.Share, "# of the epochs unscored", _ => true, Stage.Unscored).At(Everywhere, OnePerson, Late, Rem),
            .. Relabel("wake-dropped", Ladder.CoarseShare, "# of the wake unscored", IsWake, Stage.Unscored).At(Everywhere),
            .. Relabel("wake-as-sleep", Ladder.CoarseShare, "# of the wake called sleep", IsWake, null).At(Everywhere, OnePerson, Late),
            .. Relabel(
                    "sleep-as-wake",
                    new("%", [2, 5, 10, 20, 33, 50], 10, 20),
                    "# of the sleep called wake",
                    StageClasses.IsAsleep,
                    Stage.Wake
                )
                .At(Everywhere, OnePerson),
            .. Relabel("rem-as-wake", Ladder.CoarseShare, "# of the REM called wake", Is(Stage.Rem), Stage.Wake).At(Everywhere),
            .. Relabel("rem-as-light", Ladder.CoarseShare, "# of the REM called light", Is(Stage.Rem), Stage.Light)
                .At(Everywhere, OnePerson, Late),
            .. Relabel("deep-as-light", Ladder.CoarseShare, "# of the deep sleep called light", Is(Stage.Deep), Stage.Light)
                .At(Everywhere, OnePerson),
            .. Relabel("light-as-deep", Ladder.Share, "# of the light sleep called deep", Is(Stage.Light), Stage.Deep).At(Everywhere, Late),
            .. Relabel("light-as-rem", Ladder.Share, "# of the light sleep called REM", Is(Stage.Light), Stage.Rem).At(Everywhere),
            .. Of("split", new("an hour", [0.5, 1, 2, 4, 8], 2, 4), "inventing awakenings at #", Split).At(Everywhere, OnePerson),
            .. Of("onset-late", Edges, "sleep that starts # late", (stages, site, minutes) => Trimmed(stages, site, 60 * minutes, 0))
                .At(Everywhere, OnePerson),
            .. Of("waking-early", Edges, "sleep that ends # early", (stages, site, minutes) => Trimmed(stages, site, 0, 60 * minutes))
                .At(Everywhere, OnePerson),
            .. Of("lingering", new("min", [0.5, 1, 2, 5, 60], 5, 5), "sleep that lingers for #", (stages, site, minutes) =>
                    Overwritten(stages, site.Openings(60 * minutes), _ => UsualSleep(stages))
                )
                .At(OutOfBed),
        ];

    private static bool IsWake(Stage stage) => stage == Stage.Wake;

    private static Func<Stage, bool> Is(Stage named) => stage => stage.Fold(4) == named;

    private static Stage UsualSleep(Hypnogram stages) => stages.Classes >= 4 ? Stage.Light : Stage.Sleep;

    private static Damage Of(string name, Ladder ladder, string words, Func<Hypnogram, Site, double, Hypnogram> change) =>
        new($"epochs.{name}", FindingsTable.Epochs, ladder, words, (findings, site, strength) =>
            findings with
            {
                Hypnogram = change(findings.Hypnogram!, site, strength),
            }
        );

    private static Damage Relabel(string name, Ladder ladder, string words, Func<Stage, bool> isHit, Stage? label) =>
        Of(name, ladder, words, (stages, site, percent) =>
        {
            var wrong = label ?? UsualSleep(stages);
            return Overwritten(stages, site.Blocks(stages.Extent, BlockS, percent / 100), stage => isHit(stage) ? wrong : stage);
        });

    private static Hypnogram Overwritten(Hypnogram stages, TimeSet time, Func<Stage, Stage> change) =>
        Spliced(stages, time, new Hypnogram(stages.EpochS, stages.Spans.Select(span => span with { Stage = change(span.Stage) })));

    /// <summary>The first hypnogram, with the second's stages in some of its time.</summary>
    private static Hypnogram Spliced(Hypnogram stages, TimeSet time, Hypnogram other) =>
        new(
            stages.EpochS,
            TimeSet
                .All.Without(time)
                .Spans.SelectMany(stages.Within)
                .Concat(time.Spans.SelectMany(other.Within))
                .OrderBy(span => span.StartS)
        );

    private static Hypnogram Delayed(Hypnogram stages, Site site, double minutes) =>
        Spliced(
            stages,
            site.Time.And(new TimeSet([stages.Extent with { StartS = stages.Extent.StartS + (60 * minutes) }])),
            stages.Shift(60 * minutes)
        );

    private static Hypnogram Smoothed(Hypnogram stages, Site site, double minutes)
    {
        List<StageSpan> spans = [];
        foreach (var span in stages.Spans)
        {
            bool isLost =
                span.Interval.DurationS < 60 * minutes && span.Stage != Stage.Unscored && spans is [.., { Stage: not Stage.Unscored }];
            spans.Add(isLost ? span with { Stage = spans[^1].Stage } : span);
        }

        return Spliced(stages, site.Time, new Hypnogram(stages.EpochS, spans));
    }

    private static Hypnogram Held(Hypnogram stages, Site site, double minutes)
    {
        var held = Site.Grid(stages.Extent, 60 * minutes)
            .Select(block => stages.Within(block).ToList())
            .SelectMany(spans => spans.Select(span => span with { Stage = spans[0].Stage }));
        return Spliced(stages, site.Time, new Hypnogram(stages.EpochS, held));
    }

    private static Hypnogram Split(Hypnogram stages, Site site, double perHour) =>
        Overwritten(
            stages,
            new TimeSet(site.Moments(stages.Extent, perHour).Select(timeS => new Interval(timeS, timeS + AwakeningS))),
            stage => stage.IsAsleep() ? Stage.Wake : stage
        );

    // From the ends of the detector's own sleep in each of the reference's nights.
    private static Hypnogram Trimmed(Hypnogram stages, Site site, double startS, double endS)
    {
        var cut = site
            .Nights.Select(night => stages.Within(night).Where(span => span.Stage.IsAsleep()).ToList())
            .Where(sleep => sleep.Count > 0)
            .SelectMany(sleep =>
                new Interval[] { new(sleep[0].StartS, sleep[0].StartS + startS), new(sleep[^1].EndS - endS, sleep[^1].EndS) }
            );
        return Overwritten(stages, new TimeSet(cut).And(site.Time), stage => stage.IsAsleep() ? Stage.Wake : stage);
    }
}
