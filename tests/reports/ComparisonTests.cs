using SleepBench.Recordings.Storage;
using SleepBench.Reports.Comparing;
using SleepBench.Reports.History;
using SleepBench.Reports.Metrics;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Reports;

internal sealed class ComparisonTests : WithScratch
{
    private const string Days =
        "name: days\nsubjects: 12\nduration: 1d\ndetectors: [van-hees]\ngates: [{ metric: sleep_wake.kappa, min: 0.1 }]\n";

    private static Change Of(string metric, params (double? Old, double? Now)[] pairs)
    {
        var paired = new PairedMetric(
            "s",
            "d",
            MetricCatalog.Find(metric)!,
            [.. pairs.Select((pair, index) => new PairedValue($"p{index}", pair.Old, pair.Now))],
            0.02
        );
        return Change.Of(paired, FalseAlarmBudget.ShareAmong([paired])(paired));
    }

    private string Run(string name, string yaml, params string[] flags)
    {
        Tool.Run(["run", Write(name + ".yaml", yaml), "--out", At(name), .. flags]);
        return At(name);
    }

    // Differences of -0.01, -0.05 and -0.09 have an SD of 0.04, and t is 4.303 at 97.5% with two degrees of freedom.
    [Test]
    public void TheInterval_ByHand()
    {
        var change = Of("stages.kappa", (0.8, 0.79), (0.8, 0.75), (0.8, 0.71));
        Assert.That((change.Gain!.Value, change.Upper!.Value), Is.EqualTo((-0.05, 0.0994 - 0.05)).Within(1e-4));
        Assert.That(change.Verdict, Is.EqualTo(ChangeVerdict.TooFewSubjects));
    }

    [Test]
    public void EachMetric_IsJudgedInItsOwnDirection()
    {
        Assert.That(Of("heart_rate.mae", (2, 1), (2.1, 1.11), (3, 2)).Verdict, Is.EqualTo(ChangeVerdict.Better));
        Assert.That(Of("heart_rate.bias", (1, -2), (1, 2.01), (-1, -2)).Verdict, Is.EqualTo(ChangeVerdict.Worse));
        Assert.That(Of("stages.kappa", (0.5, 0.5), (0.5, null)).Verdict, Is.EqualTo(ChangeVerdict.Worse));
        Assert.That(Of("stages.kappa", (0.5, 0.47)).Verdict, Is.EqualTo(ChangeVerdict.TooFewSubjects));
        Assert.That(Of("stages.kappa", (0.5, 0.49)).Verdict, Is.EqualTo(ChangeVerdict.Same));
    }

    [Test]
    [Category("Slow")]
    public void EquallyNoisyDetectors_RarelyRaiseAnAlarm_AndADropOfFiveHundredthsIsCaught()
    {
        const int seeds = 40;
        List<ChangeVerdict> equal = [],
            planted = [];
        List<double> drops = [];
        for (int seed = 0; seed < seeds; seed++)
        {
            var detectors = new Dictionary<string, IDetector>
            {
                ["a"] = new Noisy($"a{seed}", 0.05),
                ["b"] = new Noisy($"b{seed}", 0.05),
                ["c"] = new Noisy($"c{seed}", 0.086),
            };
            var all = StoredRun.Parse(
                StoredRun.TextOf(
                    ScenarioRunner.Run(
                        [Scenario.Parse($"name: days\nseed: {seed}\nsubjects: 12\nduration: 16h\ndetectors: [a, b, c]", detectors)],
                        new RunOptions { Jobs = 1 }
                    )
                ),
                ""
            );
            StoredRun Only(int place) =>
                all with
                {
                    Scenarios = [all.Scenarios[0] with { Detectors = [all.Scenarios[0].Detectors[place]] }],
                };

            // With no tolerance, any change that the statistics find is an alarm.
            var strict = new CompareOptions
            {
                Metrics =
                [
                    .. "accuracy kappa precision recall f1 specificity"
                        .Split(' ')
                        .Select(name => MetricCatalog.Find("sleep_wake." + name)!),
                ],
                Tolerances = MetricCatalog.All.Where(metric => !metric.IsOfTheMachine).ToDictionary(metric => metric.Name, _ => 0.0),
            };
            equal.Add(Comparison.Of(Only(0), Only(1), strict).Verdict);
            var dropped = Comparison.Of(Only(0), Only(2), new CompareOptions());
            planted.Add(dropped.Verdict);
            drops.Add(-dropped.Changes.Single(change => change.Metric == "sleep_wake.kappa").Gain!.Value);
        }

        TestContext.Out.WriteLine(
            Invariant($"false alarms {equal.Count(one => one == ChangeVerdict.Worse)} and caught ")
                + Invariant($"{planted.Count(one => one == ChangeVerdict.Worse)} of {seeds}; mean drop {drops.Average():F4}")
        );
        Assert.That(equal.Count(one => one == ChangeVerdict.Worse), Is.AtMost(seeds / 20));
        Assert.That(drops.Average(), Is.EqualTo(0.05).Within(0.006));
        Assert.That(planted, Has.All.EqualTo(ChangeVerdict.Worse));
    }

    [Test]
    [Category("Slow")]
    public void ABaseline_GatesARun_AndTheSummaryKeepsNamesAsText()
    {
        string yaml = Days.Replace("name: days", "name: '<b>|@team'");
        string old = Run("old", yaml);
        Assert.That(
            Tool.Run("run", At("old.yaml"), "--baseline", old, "--out", At("same")).Succeeded().Out,
            Does.Contain("The same as the baseline")
        );
        Assert.That(
            Tool.Run("run", At("old.yaml"), "--detector", "sadeh-compact", "--baseline", old, "--out", At("worse")).Exit,
            Is.EqualTo(1)
        );
        Assert.That(
            File.ReadAllText(At("worse/compare.md")),
            Does.Contain("## Worse than the baseline").And.Contain("| worse | &#60;b&#62;&#124;&#64;&#8288;team |")
        );
        Assert.That(
            (string?)Tool.Run("compare", At("worse"), old, "--metric", "sleep_wake.kappa", "--json", "--out", At("back")).Json["verdict"],
            Is.EqualTo("better")
        );
    }

    [TestCase("subjects: 12", "subjects: 12\nseed: 2", "give --seed 1")]
    [TestCase("subjects: 12", "subjects: 11", "other subjects")]
    [TestCase("subjects: 12", "subjects: 12\nfaults: [{ type: noise, sensor: wrist, sd: 0.001 }]", "other nights")]
    [TestCase("name: days", "name: other", "the candidate lacks 'days'")]
    [TestCase("[van-hees]", "[{ name: x, command: ['false', '{input}', '{output}'] }]", "broke")]
    [Category("Slow")]
    public void RunsOnOtherNights_AreRefused(string was, string now, string saying) =>
        Tool.Run("compare", Run("old", Days), Run("new", Days.Replace(was, now)), "--out", At("out")).IsRefused("not comparable", saying);

    [Test]
    [Category("Slow")]
    public void AHistory_KeepsBuildsInOrder_AndComparesThem()
    {
        string[] Store(string label) => ["--history", At("h.db"), "--label", label];
        Run("a", Days, Store("v1'; --"));
        Run("b", Days, [.. Store("v2"), "--detector", "sadeh"]);
        Run("c", Days, [.. Store("v2"), "--detector", "sadeh-compact"]);
        Assert.That(Tool.Run("history", At("h.db"), "--out", At("out")).Succeeded().Out, Does.Match(@"v1'; --.*\nv2 +\w+ +worse"));
        Assert.That(Tool.Run("compare", "v1'; --", "v2", "--history", At("h.db"), "--out", At("out")).Exit, Is.EqualTo(1));
        Assert.That(
            StoreFile
                .Transact(At("h.db"), store => store.Rows("SELECT DISTINCT detector FROM metrics ORDER BY run_id"), HistoryStore.Kind)
                .Select(row => row[0]),
            Is.EqualTo(["van-hees", "sadeh-compact"])
        );
        double[] sleptMin =
        [
            .. StoredRun
                .Parse(StoredRun.TextOf(At("c")), "")
                .Scenarios[0]
                .Detectors[0]
                .Subjects.Select(one => one.Recordings[0].Nights.Average(night => night.Reference.TotalSleepMin))
                .Order(),
        ];
        string[] row = new HistoryReport(HistoryStore.Read(At("h.db"))).Norms.Rows.First(one =>
            one[2].StartsWith("Total sleep", StringComparison.Ordinal)
        );
        Assert.That(
            (row[3], row[4], double.Parse(row[6], System.Globalization.CultureInfo.InvariantCulture)),
            Is.EqualTo(("12", "", (sleptMin[5] + sleptMin[6]) / 2)).Within(0.06)
        );
        Tool.Run("run", At("a.yaml"), "--history", At("a.yaml"), "--label", "x", "--out", At("out")).IsRefused("not a SleepBench history");
    }

    /// <summary>van-hees, with a share of its 30 s epochs flipped at random.</summary>
    private sealed class Noisy(string name, double share) : IDetector
    {
        public IDetection Start(RecordingInfo recording) =>
            new Detection(
                SleepBench.Scenarios.Files.DetectorOptions.Parse("van-hees").Detector.Start(recording),
                new RandomStream(1, name + recording.Name),
                share
            );

        private sealed class Detection(IDetection inner, RandomStream random, double share) : IDetection
        {
            public void Write(SignalChunk chunk) => inner.Write(chunk);

            public Findings Finish()
            {
                var sound = inner.Finish().Hypnogram!;
                return new Findings
                {
                    Hypnogram = Hypnogram.FromEpochs(
                        30,
                        Enumerable
                            .Range(0, (int)(sound.Extent.EndS / 30))
                            .Select(epoch =>
                                sound.SleepS(new Interval(30 * epoch, 30 * (epoch + 1))) > 15 != random.Chance(share)
                                    ? Stage.Sleep
                                    : Stage.Wake
                            )
                    ),
                };
            }
        }
    }

    [Test]
    public void ARun_NeverOverwritesItsBaseline()
    {
        string old = Run("old", Days);
        Directory.CreateSymbolicLink(At("link"), old);
        Tool.Run("run", At("old.yaml"), "--baseline", At("old/results.json"), "--out", At("link")).IsRefused("overwrite its own baseline");
    }

    [Test]
    [Category("Slow")]
    public void AScenarioThatHasGone_IsRefused_UnlessAFilterLeftItOut()
    {
        Write("suite/a.yaml", Days);
        Write("suite/b.yaml", Days.Replace("days", "other"));
        Tool.Run("run", At("suite"), "--out", At("old")).Succeeded();
        Tool.Run("run", At("suite"), "--only", "days", "--baseline", At("old"), "--out", At("new")).Succeeded();
        File.Delete(At("suite/b.yaml"));
        Tool.Run("run", At("suite"), "--baseline", At("old"), "--out", At("new")).IsRefused("lacks", "other");
    }

    [Test]
    [Category("Slow")]
    public void TheRunsOwnReports_ShowALoss_AndNoOldVerdictStays()
    {
        string old = Run("old", Days);
        Run("new", Days.Replace("van-hees", "sadeh-compact").Replace("0.1", "-1"), "--baseline", old);
        Assert.That(File.ReadAllText(At("new/report.html")), Does.Contain("<h1>Failed against the baseline"));
        Assert.That(File.ReadAllText(At("new/junit.xml")), Does.Contain("<failure message=\"worse"));
        Assert.That(
            System.Xml.Linq.XDocument.Load(At("new/junit.xml")).Descendants("testcase").Select(test => (string?)test.Attribute("name")),
            Is.Unique
        );
        Assert.That(
            (string?)System.Text.Json.Nodes.JsonNode.Parse(File.ReadAllText(At("new/results.json")))!["verdict"],
            Is.EqualTo("failed")
        );
        Run("new", Days);
        Assert.That(Directory.GetFiles(At("new"), "compare*"), Is.Empty);
    }
}
