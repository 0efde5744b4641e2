using System.Diagnostics;
using System.Text.Json.Nodes;
using SleepBench.Engine.Learning;
using SleepBench.Reports;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Scenarios;

[Category("Slow")]
internal sealed class RealTrainingTests : WithScratch
{
    private void Prepare() =>
        Tool.Wait(
                new ProcessStartInfo(
                    Need.Program("bash"),
                    [Path.Combine(Need.Root, "engine/training/recipes/prepare.sh"), Path.GetDirectoryName(Need.Data("slpdb"))!, Scratch]
                )
            )
            .Succeeded();

    [TestCase("heart", "slpdb", 7550, "stages.kappa", 0.40, "stages.accuracy", 0.627)]
    [TestCase("apnea", "apnea-ecg", 22973, "apnea.minute_sensitivity", 0.80, "apnea.specificity", 0.85)]
    [TestCase("table", "walch", 25481, "stages.kappa", 0.40, "sleep_wake.kappa", 0.526)]
    public void FiveFoldsByPerson_MeetTheTargetsWithTrees(
        string goal,
        string data,
        int labels,
        string first,
        double firstLeast,
        string second,
        double secondLeast
    )
    {
        Prepare();
        Tool.Run(["train", goal, At(data + ".yaml"), "--out", At("model")]).Succeeded();
        var heldOut = JsonNode.Parse(File.ReadAllText(At("model/card.json")))!["held_out"]![0]!;
        double Figure(string name) => heldOut["figures"]![name].Number();
        Assert.That(
            (heldOut["evidence"]!.ToString(), heldOut["split"]!.ToString(), heldOut["rows"].Number()),
            Is.EqualTo(("recorded", "5 folds by person", (double)labels))
        );
        Assert.That(Figure(first), Is.GreaterThan(firstLeast));
        Assert.That(Figure(second), Is.GreaterThan(secondLeast));
    }

    [TestCase("signals: data/slpdb/slp04.beats.csv.gz, reference: data/slpdb/slp04.epochs.csv")]
    [TestCase("signals: data/apnea-ecg/a01.qrs, reference: data/apnea-ecg/a01.apn")]
    public void TheShippedModels_KnowTheirOwnPeople(string files)
    {
        Prepare();
        var result = ScenarioRunner.Run(
            Scenario.Load(Write("own.yaml", $"name: own\nrecordings: [{{ {files}, subject: stranger }}]\ndetectors: [heart]"))
        );
        Assert.That(result.Scenarios[0].Detectors[0].TrainingPeople, Is.EqualTo(["stranger"]));
    }

    // The gaps are measured again by PeopleGapTests.
    [TestCase("stages.kappa", "stages.accuracy", "Four-stage kappa {0}, accuracy {1}")]
    [TestCase("apnea.minute_sensitivity", "apnea.specificity", "Sensitivity {0}, specificity {1}")]
    public void OnPeopleSetAside_HeartGivesThePublishedFigures(string first, string second, string published)
    {
        static string Figure(string name) => Invariant($"{PeopleGap.For(2, "beats", "heart")[name].Recorded:F3}");
        Assert.That(
            Manual.Section("docs/learned.md", "on-real-people"),
            Does.Contain(published.Replace("{0}", Figure(first)).Replace("{1}", Figure(second)))
        );
    }

    [Test]
    public void NoShippedModel_LearnedFromCgmh_OrFromThoseSetAside([Values("bed", "bed-tcn", "heart", "heart-tcn", "apnea")] string name)
    {
        Prepare();
        var barred = from table in (string[])["cgmh-open", "cgmh-aside", "hugcdn-aside"]
                     from row in File.ReadLines(At(table + ".csv")).Skip(1)
                     select row.Split(',')[0];
        Assert.That(barred.Count(), Is.EqualTo(109));
        Assert.That(Model.Shipped(name).Card.TrainingPeople!.Select(person => person.Name).Intersect(barred), Is.Empty);
    }

    [Test]
    public void TheShippedWristModel_LearnedFromSimulationAlone() =>
        Assert.That(Model.Shipped("wrist").Card.Data.Select(source => source.Evidence), Is.Not.Empty.And.All.EqualTo(Evidence.Simulated));

    [Test]
    public void EveryShippedModel_MatchesItsCard([Values("bed", "bed-tcn", "heart", "heart-tcn", "apnea", "wrist")] string name)
    {
        Write("card.json", File.ReadAllBytes(Path.Combine(Need.Root, $"engine/Models/{name}.card.json")));
        var model = Model.Read(Write("model.onnx", File.ReadAllBytes(Path.Combine(Need.Root, $"engine/Models/{name}.model.onnx"))));
        Assert.That(model.Card.Command, Does.StartWith($"sleepbench train {name.Split('-')[0]}"));
        Assert.That(model.Card.Data.Select(source => source.Credit), Has.None.Empty);
    }
}
