using CsCheck;
using SleepBench.Reports;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Scoring;

namespace SleepBench.Tests.Reports;

/// <summary>The expected figures are SciPy 1.10's, where a test does not say that they are by hand.</summary>
internal sealed class ScreeningTests
{
    private static readonly double[] Psg = [1, 3, 4, 6, 9, 12, 14, 16, 18, 22, 27, 31, 38, 45, 60];
    private static readonly double?[] Device = [2, 6, 3, 4, 11, 16, 9, 12, 20, 16, 33, 25, 41, 40, 52];

    private static ScreenedPerson[] People => PeopleOf(Psg.Zip(Device));

    private static ScreenedPerson[] PeopleOf(IEnumerable<(double Reference, double? Predicted)> pairs) =>
        [.. pairs.Select((pair, index) => new ScreenedPerson(Invariant($"p{index}"), pair.Reference, pair.Predicted))];

    private static Findings Stating(double? ahi) => new() { Body = Paper.NoTables with { Indices = new NightIndices { Ahi = ahi } } };

    private static List<RecordingScore> Scores(IEnumerable<ScreenedPerson> people, ScreeningOptions? options = null) =>
        [
            .. people.Select(one =>
                Paper.Score(Stating(one.Reference), Stating(one.Predicted), one.Subject, new ExamRules { Screening = options ?? new() })
            ),
        ];

    private static double[] Numbers(CohortFigure figure) => [figure.Value!.Value, figure.Interval!.Lower, figure.Interval.Upper];

    [TestCase(0, 10, 0, 0.30849710781876294)]
    [TestCase(7, 8, 0.4734903291248362, 0.9968402764687477)]
    [TestCase(81, 263, 0.25273674558504283, 0.3676219226013475)]
    [TestCase(10, 10, 0.6915028921812371, 1)]
    public void AShare_HasTheExactInterval(int count, int of, double lower, double upper) =>
        Assert.That(Numbers(new Proportion(count, of).Figure)[1..], Is.EqualTo([lower, upper]).Within(1e-9));

    [TestCase(5, 0.9722222222222222, 11, 12, 2, 3)]
    [TestCase(15, 0.9732142857142857, 7, 8, 6, 7)]
    [TestCase(30, 0.9772727272727273, 3, 4, 10, 11)]
    public void TheArea_IsMannAndWhitneysU(int cutoff, double area, int found, int positives, int cleared, int negatives)
    {
        var screen = new Screen(People, cutoff, null);
        Assert.That(screen.Area, Is.EqualTo(area).Within(1e-12));
        Assert.That(screen.Sensitivity, Is.EqualTo(new Proportion(found, positives)));
        Assert.That(screen.Specificity, Is.EqualTo(new Proportion(cleared, negatives)));
    }

    [Test]
    public void KappaAndIcc_AreThoseOfTheirTextbookFormulas() =>
        Assert.That(
            new[] { CohortStatistics.WeightedKappa(People), CohortStatistics.Icc(People) },
            Is.EqualTo(new[] { 0.6691176470588236, 0.9642990887529648 }).Within(1e-12)
        );

    // The ends are the roots of the method's own equation. At a prevalence of 0.2, the odds are a quarter of the ratio.
    [Test]
    public void PredictiveValues_FollowFromTheLikelihoodRatio()
    {
        double[] ratio = [49 / 8.0, 1.289609839905757, 242.42324551203026];
        var screen = new Screen(People, 15, 0.2);
        Assert.That(Numbers(screen.PositiveLikelihoodRatio), Is.EqualTo(ratio).Within(1e-6));
        Assert.That(Numbers(screen.PositivePredictiveValue), Is.EqualTo(ratio.Select(one => one / (4 + one))).Within(1e-8));
        Assert.That(screen.NegativePredictiveValue.Value, Is.EqualTo(0.8 * 6 / 7 / ((0.8 * 6 / 7) + (0.2 / 8))).Within(1e-12));
        Assert.That(Numbers(new Screen(People, 15, null).PositivePredictiveValue), Is.EqualTo(Numbers(new Proportion(7, 8).Figure)));
    }

    [Test]
    public void AFlawlessFewPeople_ProveLittle()
    {
        var scores = Scores(PeopleOf(Psg.Select(ahi => (ahi, (double?)ahi))));
        bool Passes(string metric, double min) =>
            new Judgement(new Gate { Metric = metric, Min = min, On = GateStatistic.LowerBound }, scores).Passes;
        string[] metrics = ["screening_15.sensitivity", "screening_15.auc", "screening_15.ppv", "severity.kappa", "index.icc"];
        Assert.That(metrics.Where(metric => Passes(metric, 0.8)), Is.Empty);
        Assert.That(metrics.Where(metric => Passes(metric, 0.55)), Is.EqualTo(metrics));
        Assert.That(new Screen(PeopleOf(Psg.Select(ahi => (ahi, (double?)ahi))), 15, null).PositiveLikelihoodRatio.Value, Is.EqualTo(14));
    }

    [Test]
    public void GivingNoResult_NeverImprovesAFigureOfSorting() =>
        Gen.Select(Gen.Select(Gen.Double[0, 50], Gen.Double[0, 50]).Array[6, 20], Gen.Int[0, 5])
            .Always(
                (pairs, silent) =>
                {
                    double?[] Figures(int without) =>
                        PeopleOf(pairs.Select((pair, index) => (pair.Item1, index == without ? null : (double?)pair.Item2))) is var people
                        && new Screen(people, 15, 0.3) is var screen
                            ?
                            [
                                screen.Sensitivity.Count,
                                screen.Specificity.Count,
                                screen.Area,
                                screen.PositivePredictiveValue.Value,
                                screen.NegativePredictiveValue.Value,
                                CohortStatistics.SameSeverity(people).Count,
                            ]
                            : [];
                    return Figures(silent).Zip(Figures(-1)).All(pair => !(pair.First > pair.Second + 1e-12));
                }
            );

    [Test]
    public void APersonsNights_CountOnce_AndTheFirstAloneIfAsked()
    {
        ScreenedPerson[] nights = [new("a", 10, 8), new("a", 30, 26), new("a", 20, 20), new("b", 40, 10)];
        Assert.That(Scores(nights).Read("screening_15.sensitivity")!.Value, Is.EqualTo(0.5));
        Assert.That(Scores(nights, new() { Nights = ScreenedNights.First }).Read("screening_15.sensitivity")!.Value, Is.Zero);
    }

    // By hand: an hour with 40 minutes of sleep, and four events in it.
    [Test]
    public void AnIndex_IsNamedAfterWhatTheDetectorGives()
    {
        var stages = new Findings { Hypnogram = Make.Bouts(30, (Stage.Wake, 20), (Stage.N2, 40)) };
        Findings Four(BodyEventType type) =>
            Paper.Events([.. Enumerable.Range(0, 4).Select(i => Paper.Event(type, 1500 + (99 * i), 1520 + (99 * i)))]);
        var apneas = Four(BodyEventType.Apnea);
        NightIndex? IndexOf(Findings found) => Paper.Score(stages.Or(apneas), found).Body!.Indices.Predicted;
        Assert.That(Paper.Score(stages.Or(apneas), apneas).Body!.Indices.Reference, Is.EqualTo(new NightIndex(IndexKind.Ahi, 6)));
        Assert.That(IndexOf(stages.Or(apneas)), Is.EqualTo(new NightIndex(IndexKind.Ahi, 6)));
        Assert.That(IndexOf(apneas), Is.EqualTo(new NightIndex(IndexKind.Rei, 4)));
        Assert.That(IndexOf(stages.Or(apneas).WithApneaIndex(9)), Is.EqualTo(new NightIndex(IndexKind.StatedRei, 9)));
        Assert.That(IndexOf(Four(BodyEventType.Desaturation)), Is.EqualTo(new NightIndex(IndexKind.Odi3, 4)));
        var minutes = Paper.Minutes([.. Enumerable.Range(0, 60).Select(i => (bool?)(i < 7))]);
        Assert.That(IndexOf(minutes), Is.EqualTo(new NightIndex(IndexKind.ApneaMinutes, 7)));
        Assert.That(IndexOf(Paper.Minutes([.. Enumerable.Repeat((bool?)false, 20)])), Is.Null);
        Assert.That(Paper.Score(stages.Or(apneas), apneas).Read("ahi.mae")!.Value, Is.Null);
        Assert.That(IndexOf(new Findings { Hypnogram = Make.Bouts(30, (Stage.N2, 35)) }.Or(apneas)), Is.Null);
        Assert.That(Paper.Score(apneas, apneas).Body!.Indices.Reference, Is.Null);
    }
}
