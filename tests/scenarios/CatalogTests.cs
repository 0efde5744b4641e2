using SleepBench.Reports;
using SleepBench.Reports.Comparing;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Mutation;

namespace SleepBench.Tests.Scenarios;

/// <summary>What must hold of every metric, so that a new one cannot be added without it.</summary>
[Category("Slow")]
internal sealed class CatalogTests
{
    private const string Yaml = """
        name: everything
        seed: 5
        subjects: 4
        sleeper: { profile: apnea, ahi: 20, snoring: 0.5 }
        script: [{ at: 3h, event: bed-exit, duration: 10m }]
        sensors: [piezo, imu]
        bed: { quality: 0.75 }
        detectors: [bed]
        gates: [{ metric: stages3.kappa, min: 0 }]
        """;

    private static readonly Lazy<MutationRun> Run = new(() =>
        new MutationRun([Scenario.Parse(Yaml)], new RunOptions { Jobs = 1 }, default)
    );

    private static Sitting Sitting => Run.Value.Sittings.Single();

    private static IEnumerable<Metric> OfFindings =>
        MetricCatalog.All.Where(metric => metric is { Reads: not FindingsTable.Link, Needs: null });

    private static List<RecordingScore> Scores(Func<Findings, Findings> change) =>
        [.. Sitting.Nights.Select(night => new RecordingScore(night.Exam, change(night.Findings)))];

    private static Findings Until(Findings found, double endS) =>
        new()
        {
            Hypnogram = new Hypnogram(30, found.Hypnogram!.Within(new Interval(0, endS))),
            SleepEvents = [],
            Body = found.Body! with
            {
                BeatsS = [.. found.Body.BeatsS!.Where(timeS => timeS < endS)],
                Vitals = [.. found.Body.Vitals!.Where(row => row.StartS < endS)],
                Postures = [.. found.Body.Postures!.Where(span => span.Time.EndS < endS)],
                Events = [.. found.Body.Events!.Where(one => one.Time.EndS < endS)],
                ApneaMinutes = [.. found.Body.ApneaMinutes!.Take((int)(endS / 60))],
            },
        };

    private static Dictionary<string, (double?, double?)> Figures(IReadOnlyList<RecordingScore> scores) =>
        OfFindings.ToDictionary(
            metric => metric.Name,
            metric => metric.Measure(scores) is var reading ? (reading?.Value, reading?.Coverage.Share) : default
        );

    [Test]
    public void TheseNights_GiveEveryMetricAValue()
    {
        // A bed cannot see the oxygen or tell N1 from N2, and people with one AHI cannot be sorted.
        List<RecordingScore> flawless = [.. Sitting.Nights.Select(night => new RecordingScore(night.Exam, night.Exam.Reference))];
        var lacking = Figures(Sitting.Scores).Where(one => one.Value.Item1 is null).Select(one => MetricCatalog.Find(one.Key)!).ToList();
        Assert.That(
            lacking.Where(metric => metric.Cohort is null).Select(metric => metric.Name.Split('.')[0]).Distinct(),
            Is.EquivalentTo(["desaturation", "arousal", "stages5", .. NightFigure.OfOxygen.Select(figure => figure.Name)])
        );
        Assert.That(lacking.Where(metric => metric.Cohort is null && metric.Measure(flawless)?.Value is null), Is.Empty);
    }

    [Test]
    public void TheReferencesSide_IsTheSameForAnyDetector()
    {
        // False claims of a kind that a slice lacks give an F1 of 0 where silence gives none, so only what the reference has is looked at.
        List<RecordingScore> flawless = [.. Sitting.Nights.Select(night => new RecordingScore(night.Exam, night.Exam.Reference))];
        var asked = new[]
        {
            null,
            new Slice { Stage = [Stage.Rem] },
            new Slice { Hours = [6, 8] },
        }.ToDictionary(
            slice => slice ?? new Slice(),
            slice => OfFindings.Where(metric => metric.Measure(flawless.Within(slice)) is not null).ToList()
        );
        List<string> SideOf(IReadOnlyList<RecordingScore> scores) =>
            [
                .. scores.SelectMany(score => score.Nights).Select(night => night.Reference.ToString()),
                .. scores.Select(score => Invariant($"{score.Body!.ReferenceAhi!.PerHour(TimeSet.All)}")),
                .. asked.SelectMany(slice =>
                    slice.Value.Select(metric =>
                        Invariant($"{metric.Name} {slice.Key} {metric.Measure(scores.Within(slice.Key))?.Coverage.ScorableS:F3}")
                    )
                ),
            ];
        IEnumerable<IReadOnlyList<RecordingScore>> detectors =
        [
            Scores(_ => new Findings()),
            Scores(found => new Findings { Hypnogram = found.Hypnogram }),
            Scores(found => new Findings { Body = found.Body }),
            Scores(found => Until(found, 3600)),
            Scores(found => found.Shift(5000)),
            Scores(_ => Paper.Staged("S", 86_400).Or(Paper.Events())),
            .. Operator
                .All.DistinctBy(bug => bug.Damage.Name)
                .Select(bug => Sitting.With(bug, bug.Damage.Ladder.Strengths[^1]) ?? Sitting.Scores),
        ];
        var side = SideOf(Sitting.Scores);
        Assert.That(detectors.SelectMany(scores => SideOf(scores).Except(side)).Distinct(), Is.Empty);
    }

    [Test]
    public void RepeatedRows_ChangeNothing()
    {
        static List<T> Twice<T>(IEnumerable<T> rows) => [.. rows.SelectMany(row => new[] { row, row })];
        static Findings Repeated(Findings found) =>
            found with
            {
                SleepEvents = Twice(found.SleepEvents!),
                Body = found.Body! with
                {
                    BeatsS = Twice(found.Body.BeatsS!),
                    Postures = Twice(found.Body.Postures!),
                    Events = Twice(found.Body.Events!),
                },
            };
        var figures = Figures(Sitting.Scores);
        Assert.That(
            Figures(Scores(found => Repeated(found) with { Body = Repeated(found).Body! with { Vitals = Twice(found.Body!.Vitals!) } })),
            Is.EquivalentTo(figures)
        );
        Assert.That(
            Figures([
                .. Sitting.Nights.Select(night =>
                    Paper.Score(Repeated(night.Exam.Reference), night.Findings, night.Exam.Subject, night.Exam.Rules)
                ),
            ]),
            Is.EquivalentTo(figures)
        );
    }

    // An empty table says that the detector found none of its own rows, so the metrics of that table alone may change.
    [Test]
    public void AnEmptyTable_ChangesNoOtherFigure()
    {
        (FindingsTable Table, Findings Empty)[] tables =
        [
            (FindingsTable.Submission, new Findings { SleepEvents = [] }),
            (FindingsTable.Vitals, Paper.Hearts()),
            (FindingsTable.Beats, Paper.Beats()),
            (FindingsTable.Postures, Paper.Lying()),
            (FindingsTable.Events, Paper.Events()),
            (FindingsTable.ApneaMinutes, Paper.Minutes()),
        ];
        var without = Figures(Scores(found => new Findings { Hypnogram = found.Hypnogram }));
        foreach (var (table, empty) in tables)
        {
            var changed = Figures(Scores(found => new Findings { Hypnogram = found.Hypnogram }.Or(empty))).Except(without);
            Assert.That(changed.Where(one => !MetricCatalog.Find(one.Key)!.Reads.HasFlag(table)), Is.Empty, table.ToString());
        }
    }

    [Test]
    public void ADetectorThatGivesUp_PassesNoGateOfAFigureFromWhichItCanAbstain([Values] GateStatistic on)
    {
        var (whole, part) = (Sitting.Scores, Scores(found => Until(found, 2 * 3600)));
        var gates = OfFindings
            .Select(metric =>
                (
                    Metric: metric,
                    Gate: new Gate
                    {
                        Metric = metric.Name,
                        Min = -1e9,
                        Max = 1e9,
                        On = on,
                    }
                )
            )
            .ToList();

        // Missing beats already lower their F1.
        var abstaining = gates
            .Where(one => one.Metric is { CoverageName: not null, Name: not "beats.f1" })
            .Select(one => one.Gate)
            .ToList();
        Assert.That(abstaining.Where(gate => new Judgement(gate, part).Passes).Select(gate => gate.Metric), Is.Empty);
        Assert.That(abstaining.Count(gate => new Judgement(gate, whole).Passes), Is.GreaterThan(abstaining.Count * 0.8));
        Assert.That(
            gates.Select(one => new Judgement(one.Gate, part)).Where(one => one.Passes && one.Deciding!.Coverage < Gate.DefaultMinCoverage),
            Is.Empty
        );
    }

    [Test]
    public void Compare_SeesALossInEveryMetric()
    {
        var run = StoredRun.Parse(StoredRun.TextOf(Run.Value.Unchanged), "");
        StoredRun With(Metric metric, Func<int, double> valueOf) =>
            run.Scenarios[0] is var scenario && scenario.Detectors[0] is var detector
                ? run with
                {
                    Scenarios =
                    [
                        scenario with
                        {
                            Detectors =
                            [
                                detector with
                                {
                                    Subjects =
                                    [
                                        .. detector.Subjects.Select(
                                            (one, place) =>
                                                one with
                                                {
                                                    Metrics = new Dictionary<string, double?>(one.Metrics)
                                                    {
                                                        [metric.Name] = valueOf(place),
                                                    },
                                                }
                                        ),
                                    ],
                                },
                            ],
                        },
                    ],
                }
                : run;

        using var scope = Assert.EnterMultipleScope();
        foreach (var metric in MetricCatalog.All.Where(metric => metric is { IsOfEachPerson: true, IsOfTheMachine: false }))
        {
            double Value(int place, double lostTolerances) =>
                (metric.Better == Better.Higher ? 1 : 0)
                + ((metric.Better == Better.Higher ? -1 : 1) * metric.Tolerance * (1 + (place / 10.0) + lostTolerances));
            Comparison Losing(Func<int, double> tolerances) =>
                Comparison.Of(
                    With(metric, place => Value(place, 0)),
                    With(metric, place => Value(place, tolerances(place))),
                    new CompareOptions()
                );
            Assert.That(Losing(_ => 0.9).Verdict, Is.EqualTo(ChangeVerdict.Same), metric.Name);
            Assert.That(Losing(place => 3 + (place / 20.0)).Verdict, Is.EqualTo(ChangeVerdict.Worse), metric.Name);
            Assert.That(
                Losing(place => place == 2 ? 5 : 0)
                    .Overall.Where(Comparison.IsAlarming)
                    .Select(change => (change.Metric, change.Verdict, change.WorstSubjects.Single())),
                Is.EqualTo([(metric.Name, ChangeVerdict.Worse, "s003")])
            );
        }
    }

    // A mutation run skips the gates that do not read the damaged table, and scores only what changed.
    [Test]
    public void ABug_MovesOnlyTheMetricsThatReadItsTable_AndRescoringIsExact()
    {
        var night = Sitting.Nights[0];
        var figures = Figures([night.Score]);
        using var scope = Assert.EnterMultipleScope();
        foreach (var bug in Operator.All.DistinctBy(bug => bug.Damage.Name))
        {
            var site = new Site(night.Exam, bug.Place.TimeIn(night.Exam, night.Findings, true), new RandomStream(1, bug.Name));
            var mutant = bug.Plant(night.Findings, site, bug.Damage.Ladder.Strengths[^1]) ?? night.Findings;
            var afresh = Figures([new RecordingScore(night.Exam, mutant)]);
            Assert.That(Figures([night.Score.Rescored(night.Exam, night.Findings, mutant)]).Except(afresh), Is.Empty, bug.Name);
            Assert.That(
                afresh.Except(figures).Where(one => !MetricCatalog.Find(one.Key)!.Reads.HasFlag(bug.Damage.Table)),
                Is.Empty,
                bug.Name
            );
        }
    }
}
