using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using SleepBench.Scenarios.Mutation;

namespace SleepBench.Tests.Scenarios;

/// <summary>A device that is always 0.2 bpm high, for eight hours.</summary>
internal sealed class MutateTests : WithScratch
{
    private const string Loose = "{ metric: heart_rate.mae, max: 1.5 }";

    private string Study(string gates, string name = "study")
    {
        static string Vitals(double bpm) =>
            "start_s,heart_rate_bpm\n" + string.Concat(Enumerable.Range(0, 960).Select(row => Invariant($"{30 * row},{bpm}\n")));
        Write("truth/vitals.csv", Vitals(60));
        Write("truth/epochs.csv", "start_s,duration_s,stage\n0,25200,n2\n25200,3600,rem\n");
        Write("device/vitals.csv", Vitals(60.2));
        return Write("study.yaml", $"name: {name}\nrecordings: [{{ findings: device, reference: truth }}]\ngates: [{gates}]");
    }

    private Outcome Mutate(string gates, params string[] flags) => Tool.Run(["mutate", Study(gates), "--out", At("out"), .. flags]);

    [Test]
    public void ThereAreManyOperators_EachAtSeveralStrengths_OneOfWhichMatters()
    {
        Assert.That(Operator.All.Select(bug => bug.Name), Is.Unique.And.Exactly(Operator.All.Count).Items);
        Assert.That(Operator.All, Has.Count.AtLeast(40));
        Assert.That(
            Operator.All.Where(bug => bug.Damage.Ladder.Strengths.Length < 4 || !bug.Damage.Ladder.Strengths.Contains(bug.Matters)),
            Is.Empty
        );
    }

    // The limit leaves 1.3 bpm of room, and REM is an eighth of the night, so in REM even 8 bpm passes.
    [Test]
    public void TheSurvivors_ByHand()
    {
        var json = Mutate(Loose, "--operator", "heart_rate.high.all", "--operator", "heart_rate.high.rem", "--json").Json;
        Assert.That((json["mutants"].Number(), json["caught"].Number()), Is.EqualTo((14, 5)));
        Assert.That(
            json["survivors"]!
                .AsArray()
                .Where(one => (string?)one!["operator"] == "heart_rate.high.all")
                .Select(one => one!["strength"].Number()),
            Is.EqualTo([0.5, 1])
        );
        Assert.That((string?)json["operators"]![1]!["summary"], Is.EqualTo("a heart rate up to 8 bpm high in REM passes"));
        Assert.That(
            JsonNode.Parse(File.ReadAllText(At("out/mutation.json")))!["survivors"]!.ToJsonString(),
            Is.EqualTo(json["survivors"]!.ToJsonString())
        );
    }

    [Test]
    [Category("Slow")]
    public void EveryProposedGate_PassesTheDetector_AndCatchesItsBug()
    {
        var proposals = Mutate(Loose, "--json").Json["operators"]!.AsArray().Where(one => one!["proposal"] is not null).ToList();
        Assert.That(proposals, Has.Count.AtLeast(15));
        var after = Mutate(string.Join(", ", proposals.Select(one => (string?)one!["proposal"]!["gate"]).Prepend(Loose)), "--json").Json;
        static double Largest(JsonNode one) => one["strengths"]!.AsArray().Last(rung => rung!["caught_by"] is null)!["strength"].Number();
        Assert.That(
            after["survivors"]!
                .AsArray()
                .Select(one => ((string?)one!["operator"], one["strength"].Number()))
                .Intersect(proposals.Select(one => ((string?)one!["operator"], Largest(one)))),
            Is.Empty
        );
    }

    [Test]
    public void AHole_FailsOnlyAStrictRun()
    {
        Assert.That(Mutate(Loose, "--operator", "heart_rate.high.rem").Succeeded().Out, Does.Contain("Bugs that matter get through"));
        Assert.That(Mutate(Loose, "--operator", "heart_rate.high.rem", "--strict").Exit, Is.EqualTo(1));
        Assert.That(
            Mutate(Loose, "--operator", "heart_rate.high.all", "--strict").Succeeded().Out,
            Does.Contain("Every bug that matters is caught")
        );
    }

    [Test]
    public void AGateThatFailsAlready_CatchesNothing()
    {
        var outcome = Mutate("{ metric: heart_rate.mae, max: 0.1 }", "--operator", "heart_rate.high.all");
        Assert.That(
            (outcome.Exit, outcome.Out.Contains("0 of 7 mutants caught"), outcome.Error.Contains("no bug planted")),
            Is.EqualTo((1, true, true))
        );
    }

    [TestCase("heart_rate.hihg", "heart_rate.h")]
    [TestCase("snoring", "nothing to measure")]
    public void OperatorsThatCannotBeTried_AreRefused(string part, string saying) => Mutate(Loose, "--operator", part).IsRefused(saying);

    [Test]
    [Category("Slow")]
    public void TheJobs_ChangeNoByte()
    {
        string Bytes(string jobs) => Mutate(Loose, "--jobs", jobs).Succeeded() is not null ? File.ReadAllText(At("out/mutation.json")) : "";
        Assert.That(Bytes("1"), Is.EqualTo(Bytes("3")));
    }

    [Test]
    public Task ThePage_KeepsNamesAsText()
    {
        Tool.Run(
                "mutate",
                Study(Loose, "'<b>bed'"),
                "--operator",
                "heart_rate.high.all",
                "--operator",
                "heart_rate.high.rem",
                "--out",
                At("out")
            )
            .Succeeded();
        return Snapshot.Match(Regex.Replace(File.ReadAllText(At("out/mutation.html")), "<style>.*</style>", "", RegexOptions.Singleline));
    }
}
