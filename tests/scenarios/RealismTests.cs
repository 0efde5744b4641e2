using System.Text.Json.Nodes;
using SleepBench.Recordings.Formats;
using SleepBench.Reports.Realism;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Scenarios;

[Category("Slow")]
internal sealed class RealismTests : WithScratch
{
    private static string[] Dreem =>
        ["--hypnogram", Need.Data("hypnograms/dreem.csv.gz"), "--stage-column", "scorer_1", "--where", "cohort=healthy"];

    private static List<Sample> People(string prefix, int count, int each, Func<RandomStream, double> personal)
    {
        var random = new RandomStream(1, prefix);
        return
        [
            .. Enumerable
                .Range(0, count)
                .SelectMany(person =>
                    Enumerable
                        .Repeat(personal(random), each)
                        .Select(own => new Sample(
                            Invariant($"{prefix}{person}"),
                            "",
                            [own + (0.01 * random.Gaussian()), random.Gaussian()]
                        ))
                ),
        ];
    }

    private static string[] Files(string folder, string pattern) => Directory.GetFiles(Need.Data(folder), pattern);

    private JsonNode Layer(params string[] args) => Tool.Run(["realism", .. args, "--out", At("out"), "--json"]).Json["layers"]![0]!;

    [Test]
    public void AreaUnderCurve_ByHand() =>
        Assert.That(Discriminator.AreaUnderCurve([0.9, 0.4], [0.4, 0.1, 0.95]), Is.EqualTo(3.5 / 6).Within(1e-12));

    // Each person is easy to recognise, so a split that mixed people would come close to 1 even with no difference between the sides.
    [TestCase(0, 0.35, 0.65)]
    [TestCase(4, 0.95, 1)]
    public void TheClassifier_FindsADifferenceOnlyWhereThereIsOne(double shift, double lowest, double highest) =>
        Assert.That(
            Discriminator.Auc(
                People("real", 60, 5, random => random.Gaussian()),
                People("simulated", 60, 5, random => shift + random.Gaussian())
            ),
            Is.InRange(lowest, highest)
        );

    [Test]
    public void OneRealPerson_GivesNoAuc() =>
        Assert.That(Discriminator.Auc(People("real", 1, 50, _ => 0), People("simulated", 9, 5, _ => 0)), Is.Null);

    [Test]
    public void HeartFeatures_ByHand()
    {
        List<double> beatsS = [0];
        while (beatsS[^1] < 299)
        {
            beatsS.Add(beatsS[^1] + 0.5 + (0.04 * double.SinPi(0.2 * beatsS[^1])) + (0.02 * double.SinPi(0.5 * beatsS[^1])));
        }

        // The SD of two sines, and their powers in the ratio 4 to 1 less what interpolation takes from the faster.
        double[] features = VitalFeatures.OfBeats("", beatsS, null).Single().Values;
        Assert.That(new[] { features[0], features[1], features[3] }, Is.EqualTo(new[] { 120, 31.6, 4.4 }).Within(5).Percent);
    }

    [Test]
    public void Fitting_FindsAPlantedValue_TheSameEachTime()
    {
        Tool.Run(
                "simulate",
                Write("real.yaml", "name: real\nsubjects: 2\nduration: 1h\nsleeper: { heart_rate_bpm: 84, heart_variability: 0.2 }"),
                "--out",
                At("sim")
            )
            .Succeeded();
        string[] args =
        [
            "realism",
            Write("a.yaml", "name: a\nsubjects: 2\nduration: 1h\nsleeper: { heart_rate_bpm: 60, heart_variability: 0.2 }"),
            "--heart",
            At("sim/s001/truth/beats.csv"),
            "--fit",
            "sleeper.heart_rate_bpm",
            "--out",
            At("out"),
            "--json",
        ];
        var outcome = Tool.Run(args);
        Assert.That(outcome.Json["fitted"]!["sleeper.heart_rate_bpm"].Number(), Is.EqualTo(84).Within(3));
        Assert.That(Tool.Run(args).Out, Is.EqualTo(outcome.Out));
        Assert.That(outcome.Error, Does.Contain("compares the simulator with itself"));
        Assert.That(File.ReadAllText(At("out/realism.html")), Does.Contain("figures are optimistic").And.Contain("<svg"));
    }

    [TestCase("", "name real recordings")]
    [TestCase("--fit sleeper.stage_model.deep", "Did you mean 'deep_min'?")]
    [TestCase("--fit sleeper.ahi", "must be a number")]
    [TestCase("--person (", "--person")]
    public void BadUsage_IsRefused(string flags, string message) =>
        Tool.Run([
                "realism",
                "realism/vitals",
                .. flags.Length == 0 ? [] : new[] { "--hypnogram", Write("h.csv", "N2\nN3\nR\n") },
                .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries),
                "--out",
                At("out"),
            ])
            .IsRefused(message);

    [Test]
    public void SimulatedNights_AreHardToTellFromDreems([Values("1", "2")] string seed) =>
        Assert.That(Layer(["realism/adults", .. Dreem, "--seed", seed])["auc"].Number(), Is.LessThan(0.8));

    // The control: the same classifier must catch a chain that has every transition probability right.
    [Test]
    public void AMarkovChainFittedToDreem_IsEasyToTell()
    {
        var nights = StageTable.Read(
            Need.Data("hypnograms/dreem.csv.gz"),
            new ReadOptions { StageColumn = "scorer_1", Where = ("cohort", "healthy") }
        );
        var epochs = nights.ConvertAll(night =>
            night
                .Hypnogram.Spans.SelectMany(span => Enumerable.Repeat(span.Stage.Fold(4), (int)(span.Interval.DurationS / 30)))
                .Where(stage => stage != Stage.Unscored)
                .ToList()
        );
        var next = epochs
            .SelectMany(night => night.Zip(night.Skip(1)))
            .GroupBy(pair => pair.First, pair => pair.Second)
            .ToDictionary(group => group.Key, group => group.ToList());
        var random = new RandomStream(1, "markov");
        var stage = Stage.Wake;
        var chains = Enumerable
            .Range(0, 200)
            .SelectMany(night =>
                HypnogramFeatures.Of(
                    Invariant($"{night}"),
                    Hypnogram.FromEpochs(30, epochs[night % 17].Select(_ => stage = next[stage][random.Index(next[stage].Count)]))
                )
            );
        double? auc = Discriminator.Auc([.. nights.SelectMany(night => HypnogramFeatures.Of(night.Name, night.Hypnogram))], [.. chains]);
        TestContext.Out.WriteLine(Invariant($"markov {auc:F3}"));
        Assert.That(auc, Is.GreaterThan(0.95));
    }

    [TestCase("realism/patients", "--heart", "slpdb", "*.beats.csv.gz", 24)]
    [TestCase("realism/vitals", "--heart", "overnight", "*_RR.csv.gz", 4)]
    [TestCase("realism/vitals", "--breathing", "overnight", "*_resp.csv.gz", 3)]
    public void VitalsByStage_AndTheirOverlap_LieInsideTheRangeOfRealPeople(
        string scenario,
        string flag,
        string folder,
        string pattern,
        int rows
    )
    {
        var features = Layer([scenario, flag, .. Files(folder, pattern), "--person", @"^(slp)?\d\d"])["features"]!.AsArray();
        Assert.That(features, Has.Count.EqualTo(rows));
        Assert.That(features.Where(row => !(bool)row!["inside"]!).Select(row => row!.ToJsonString()), Is.Empty);
    }

    [Test]
    public void OnSimulatedChildren_TheDetectorsScoreAsOnTheRealChild()
    {
        var accuracy = ScenarioRunner
            .Run(Scenario.Load("realism/children"))
            .Scenarios[0]
            .Detectors.ToDictionary(detector => detector.Name, detector => detector.Metrics["sleep_wake.accuracy"].Mean!.Value);
        Assert.That(accuracy["van-hees"], Is.EqualTo(0.84).Within(0.07));
        Assert.That(
            new[] { accuracy["cole-kripke-compact"], accuracy["sadeh-compact"], accuracy["opal"] },
            Is.All.LessThan(accuracy["van-hees"] - 0.05)
        );
    }
}
