using System.Text;
using System.Text.Json.Nodes;
using SleepBench.Reports.Realism;
using SleepBench.Reports.Scoring;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Realism;

namespace SleepBench.Tests.Scenarios;

internal sealed class PredictionTests : WithScratch
{
    private const string Nights = "edition: 1\nstart: 2026-03-02T23:00\nduration: 4h\nsleeper: { profile: insomnia, schedule: in-bed }";

    private static ConfusionMatrix Person(long right, long wrong) =>
        new(
            2,
            from truth in StageClasses.Of(2)
            from call in StageClasses.Of(2)
            select (truth, call, truth == call ? right : wrong)
        );

    private static Prediction Of(ConfusionMatrix real, ConfusionMatrix across, ConfusionMatrix within, params VariantKappas[] variants) =>
        new([real, real], [across, across], [within, within])
        {
            Task = "",
            Cohort = "",
            CohortEvidence = Evidence.Recorded,
            Evidence = Evidence.Simulated,
            IsInFolds = false,
            TrainingNights = 4,
            TestedPeople = ["a", "b"],
            Variants = variants,
            Giveaways = new FeatureGiveaways([], []),
        };

    /// <summary>A table of people whose activity is high in wake, or else high in sleep.</summary>
    private string TableCohort(int people, bool movesAwake, double unit = 1)
    {
        var text = new StringBuilder("subject,start_s,activity,stage\n");
        var random = new RandomStream(1, "cohort");
        for (int row = 0; row < 120 * people; row++)
        {
            var (person, epoch) = Math.DivRem(row, 120);
            bool isAwake = (epoch + (7 * person)) % 40 < 12;
            double activity = unit * (isAwake == movesAwake ? 1 + random.Index(20) : 0);
            text.Append(Invariant($"p{person},{30 * epoch},{activity},{(isAwake ? "wake" : "sleep")}\n"));
        }

        Write("table.csv", text.ToString());
        return Write("cohort.yaml", "name: cohort\nrecordings: [{ signals: table.csv, reference: table.csv }]");
    }

    private Outcome Realism(string cohort, string task, params string[] more) =>
        Tool.Run(["realism", Write("a.yaml", "name: a\n" + Nights), "--cohort", cohort, "--predict", task, "--out", At("out"), .. more]);

    private JsonNode Measured(string cohort, string task, params string[] more) =>
        Realism(cohort, task, [.. more, "--json"]).Json["prediction"]!;

    // With even classes, kappa is twice the accuracy less 1: 0.8, 0.4 and 0.9. One swap among four gives 1 − 6·2/60.
    [Test]
    public void TheMeasures_ByHand()
    {
        VariantKappas[] variants = [new("a", 0.1, 0.5), new("b", 0.2, 0.7), new("c", 0.3, 0.6), new("d", 0.4, 0.9)];
        var prediction = Of(Person(90, 10), Person(70, 30), Person(95, 5), variants);
        Assert.That(
            new[] { prediction.Transfer.Value, prediction.Difficulty.Value, prediction.Ranking },
            Is.EqualTo(new[] { 0.5, 0.1, 0.8 }).Within(1e-12)
        );
    }

    // One person prefers a, and the other b by more. A quarter of the resamples hold only the first, and give −1: so 0.75 − 0.25.
    [Test]
    public void TheRankingsCeiling_IsWholeWhereEveryoneAgrees_AndLessWhereTheyDoNot()
    {
        double? Ceiling(int firstOnB) =>
            Of(
                Person(90, 10),
                Person(90, 10),
                Person(90, 10),
                VariantKappas.Of("a", [Person(70, 30), Person(60, 40)], [Person(60, 40)]),
                VariantKappas.Of("b", [Person(firstOnB, 100 - firstOnB), Person(90, 10)], [Person(70, 30)])
            ).RankingCeiling;
        Assert.That(Ceiling(80), Is.EqualTo(1).Within(1e-12));
        Assert.That(Ceiling(65), Is.EqualTo(0.5).Within(0.1));
    }

    [Test]
    public void WhereRealPeopleTeachNothing_TransferIsUndefined_AndNotMet()
    {
        var prediction = Of(Person(51, 49), Person(52, 48), Person(52, 48), new("a", 0, 0.1), new("b", 0, 0.2));
        var readings = PredictionTables.Measures(prediction).Rows.Take(3).Select(row => row[1]);
        Assert.That(readings, Is.EqualTo(["undefined", "met", "undefined"]));
    }

    [Test]
    public void TheIntervalOfADifference_ByHand()
    {
        var difference = new Figure(10, new Bounds(7, 15)).Minus(new Figure(6, new Bounds(-6, 10)));
        Assert.That(difference, Is.EqualTo(new Figure(4, new Bounds(4 - 5, 4 + 13))));
    }

    [Test]
    public void AFeatureWithTheWrongEffect_ComesFirst_ThoughItsLevelIsRight()
    {
        int[] labels = [.. Enumerable.Range(0, 40).Select(row => row % 2)];
        List<PersonRows> With(Func<int, float> value) => [new(Array.ConvertAll(labels, label => value(label)), labels)];
        var found = FeatureGiveaways.Of(
            ["wake", "sleep"],
            [("shifted", With(label => label), With(label => label + 5)), ("flipped", With(label => label), With(label => 1 - label))]
        );
        Assert.That(found.Effects, Is.EqualTo(new EffectGap[] { new("flipped", "sleep", 1, 0), new("shifted", "sleep", 1, 1) }));
        Assert.That(found.Levels, Is.EqualTo(new LevelGap[] { new("shifted", 1), new("flipped", 0.5) }));
    }

    [Test]
    public void Smoothing_IsAGaussian_ThatLeavesAGapAGap()
    {
        float[] activity = new float[30];
        (activity[10], activity[25]) = (1, float.NaN);
        float[] smoothed = ActivityFeatures.Smoothed(activity, 30);
        Assert.That(smoothed[9..12], Is.EqualTo(new[] { 0.242, 0.399, 0.242 }).Within(0.001));
        Assert.That(smoothed.Index().Where(one => float.IsNaN(one.Item)).Select(one => one.Index), Is.EqualTo([25]));
    }

    [Test]
    [Category("Slow")]
    public void ACohortThatTheSimulatorMade_IsPredicted()
    {
        string cohort = Write("same.yaml", "name: same\nseed: 2\nsubjects: 24\nsensors: [counts]\n" + Nights);
        var outcome = Realism(cohort, "sleep", "--json");
        Assert.That(outcome.Json["prediction"]!["transfer"]!["value"].Number(), Is.EqualTo(1).Within(0.15));
        Assert.That(outcome.Error, Does.Contain("compares the simulator with itself"));
    }

    // Real on real is perfect in both, so only the test across the two worlds can tell them apart.
    [TestCase(true, 0.5, 1.01)]
    [TestCase(false, -1, 0)]
    [Category("Slow")]
    public void Transfer_FailsForPeopleUnlikeTheSimulators(bool movesAwake, double lowest, double highest)
    {
        var prediction = Measured(TableCohort(9, movesAwake), "sleep");
        Assert.That(prediction["real_on_real"]!["value"].Number(), Is.EqualTo(1).Within(0.01));
        Assert.That(prediction["transfer"]!["value"].Number(), Is.InRange(lowest, highest));
    }

    [Test]
    [Category("Slow")]
    public void TheUnitOfActivity_AndTheNumberOfJobs_ChangeNothing() =>
        Assert.That(
            Measured(TableCohort(6, true, unit: 64), "sleep", "--jobs", "1").ToJsonString(),
            Is.EqualTo(Measured(TableCohort(6, true), "sleep", "--jobs", "2").ToJsonString())
        );

    [TestCase(44, 44, 44)]
    [TestCase(45, 15, 30)]
    public void NobodyIsTestedWhoWasLearnedFrom(int people, int tested, int open)
    {
        Dictionary<Layer, List<Sample>> none = [];
        CohortNight Night(int index) => new(new(Invariant($"p{index % people}"), [], []), [], Evidence.Recorded, none);
        var split = new CohortSplit([.. Enumerable.Range(0, 2 * people).Select(Night)], "");
        static HashSet<string> Who(List<CohortNight> nights) => [.. nights.Select(night => night.Person)];
        Assert.That(split.Folds.SelectMany(fold => Who(fold.Training).Intersect(Who(fold.Tested))), Is.Empty);
        Assert.That((Who(split.Tested).Count, Who(split.Open).Count), Is.EqualTo((tested, open)));
    }

    [Test]
    [Category("Slow")]
    public void Fitting_WritesAProfile_FromThePeopleWhoAreNotSetAside()
    {
        string cohort = Write(
            "c.yaml",
            "name: c\nseed: 2\nsubjects: 45\nduration: 20m\nsensors: [beats]\nsleeper: { schedule: in-bed, heart_rate_bpm: 84 }"
        );
        string own = Write("b.yaml", "name: b\nsubjects: 4\nduration: 20m\nsleeper: { schedule: in-bed, heart_rate_bpm: 60 }");
        Tool.Run("realism", own, "--cohort", cohort, "--predict", "apnea", "--fit", "sleeper.heart_rate_bpm", "--out", At("out"))
            .Succeeded();
        var included = Scenario.LoadOne(Write("user.yaml", "name: user\ninclude: out/profile.fragment.yaml"));
        Assert.That(included.Settings.Sleeper.HeartRateBpm, Is.EqualTo(84).Within(4));
        Assert.That(File.ReadAllText(At("out/realism.html")), Does.Contain("other people").And.Not.Contain("optimistic"));
    }

    [Test]
    public void AUsersOwnProfile_IsNotOverwritten()
    {
        string own = Write("out/profile.fragment.yaml", "sleeper: { ahi: 3 }");
        Realism(TableCohort(6, true), "sleep", "--fit").IsRefused("profile.fragment.yaml");
        Assert.That(File.ReadAllText(own), Is.EqualTo("sleeper: { ahi: 3 }"));
    }

    [Test]
    public void TheSimulatorsOwnPeople_AreRefusedAsACohort() =>
        Realism(Write("same.yaml", "name: same\nsubjects: 6\nsensors: [counts]\n" + Nights), "sleep").IsRefused("the cohort's own people");

    [TestCase(5, "sleep", "", "found labels for 5 subjects, expected 6 or more")]
    [TestCase(6, "dreams", "", "--predict")]
    [TestCase(6, "stages", "--activity-smoothing 50s", "goes with --predict sleep")]
    public void BadUsage_IsRefused(int people, string task, string flags, string message) =>
        Realism(TableCohort(people, true), task, flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)).IsRefused(message);

    [Test]
    [Category("Slow")]
    public void OnWalch_ItGivesThePublishedFigures()
    {
        string table = Need.Data("walch/epochs.csv.gz");
        string cohort = Write("walch.yaml", $"name: walch\nrecordings: [{{ signals: '{table}', reference: '{table}' }}]");
        string[] flags = ["--predict", "sleep", "--activity-smoothing", "50s", "--out", At("out"), "--json"];
        var prediction = Tool.Run(["realism", "realism/young-adults", "--cohort", cohort, .. flags]).Json["prediction"]!;
        string Cell(string name) => Invariant($"{prediction[name]!["value"].Number():F2}");
        Assert.That(
            Manual.Section("docs/prediction.md", "the-defaults-against-real-cohorts"),
            Does.Contain($"{Cell("real_on_real")} | {Cell("simulated_on_real")} | {Cell("simulated_on_simulated")} | {Cell("transfer")} (")
        );
    }
}
