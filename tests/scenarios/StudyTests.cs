using System.Security.Cryptography;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using SleepBench.Reports;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Scenarios;

internal sealed class StudyTests : WithScratch
{
    private const string Patterns =
        "recordings: [{ reference: 'psg/{group}/{subject}_{night}.csv', findings: 'device/{subject}-{night}.csv' }]\n";
    private const string Gate = "gates: [{ detector: device, metric: stages.kappa, min: 0.5 }]\n";

    private static string Night(int seed, double errors, int lateS = 0)
    {
        var (bouts, slips) = (new RandomStream(seed, "bouts"), new RandomStream(seed, "slips"));
        string[] stages = ["wake", "light", "light", "deep", "rem"];
        var epochs = Enumerable.Range(0, 60).SelectMany(_ => Enumerable.Repeat(stages[bouts.Index(5)], 2 + bouts.Index(12))).Take(240);
        return "timestamp,stage\n"
            + string.Concat(
                epochs.Select(
                    (stage, epoch) =>
                        Invariant(
                            $"{Make.Time("2026-03-02T23:00Z").AddSeconds(lateS + (30 * epoch)):s},{(slips.Chance(errors) ? stages[slips.Index(5)] : stage)}\n"
                        )
                )
            );
    }

    private void WriteNights(int people, int nightsEach)
    {
        foreach (var (person, night) in Enumerable.Range(0, people * nightsEach).Select(index => Math.DivRem(index, nightsEach)))
        {
            Write(Invariant($"psg/{(person % 2 == 0 ? "healthy" : "apnea")}/p{person}_{night}.csv"), Night((10 * person) + night, 0));
            Write(Invariant($"device/p{person}-{night}.csv"), Night((10 * person) + night, person % 2 == 0 ? 0.05 : 0.15));
        }
    }

    private ScenarioResult Result(string yaml) =>
        ScenarioRunner.Run(Scenario.Load(Write("study.yaml", "name: study\n" + yaml))).Scenarios[0];

    private Outcome Run(string yaml) => Tool.Run("run", Write("study.yaml", "name: study\n" + yaml), "--out", At("out"));

    [Test]
    [Category("Slow")]
    public void Patterns_GiveSubjectsNightsAndGroups()
    {
        WriteNights(4, 2);
        var result = Result(Patterns);
        var device = result.Detectors[0];
        Assert.That((result.Subjects, result.Recordings, result.Evidence), Is.EqualTo((4, 8, Evidence.Recorded)));
        Assert.That(
            device.Groups!.Select(group => (group.Name, group.People, group.Nights)),
            Is.EqualTo([("apnea", 2, 4), ("healthy", 2, 4)])
        );
        Assert.That(device.Groups!.Select(group => group.Metrics["stages.accuracy"].Mean), Is.EqualTo([0.89, 0.965]).Within(0.02));
        Assert.That(device.Analysis!.Discrepancies["tst"].Repeated, Is.Not.Null);
        Assert.That(
            result.Study!.Inputs.Single(input => input.File == "device/p0-0.csv").Sha256,
            Is.EqualTo(Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(At("device/p0-0.csv")))))
        );
    }

    [TestCase(19, "not measured: a study needs 20 nights")]
    [TestCase(20, "met on recordings")]
    [Category("Slow")]
    public void TheStagesMilestone_NeedsTwentyNights(int nights, string verdict)
    {
        WriteNights(nights, 1);
        var milestones = Result(Patterns).Detectors[0].Milestones!;
        Assert.That(
            milestones.Select(milestone => milestone.Verdict(Evidence.Recorded)),
            Is.EqualTo(["not measured", "not measured", "not measured", verdict])
        );
        Assert.That(
            milestones[3].Checks.Select(check => (check.People, check.Nights, check.Interval!.Lower < check.Mean)),
            Has.All.EqualTo((nights, nights, true))
        );
    }

    [Test]
    [Category("Slow")]
    public void AnUnreadableOrAbsentNight_FailsTheRunUnlessAllowed(
        [Values("device/p1-0.csv", "psg/apnea/p1_0.csv")] string file,
        [Values] bool isAbsent
    )
    {
        WriteNights(3, 1);
        File.Delete(At(file));
        _ = isAbsent ? null : Write(file, "timestamp,stage\n2026-03-02T23:00:00,dozing\n");
        var strict = Run(Patterns + Gate);
        Assert.That(
            (strict.Exit, strict.Out.Contains("p1/0 could not be read", StringComparison.Ordinal)),
            Is.EqualTo((1, true)),
            strict.Out + strict.Error
        );
        string results = File.ReadAllText(At("out/results.json"));
        Assert.That(JsonNode.Parse(results)!["scenarios"]![0]!["recordings"].Number(), Is.EqualTo(2));
        Assert.That(results, Does.Not.Contain(Scratch));
        Assert.That(
            XDocument.Load(At("out/junit.xml")).Descendants("failure").Select(failure => failure.ToString()),
            Has.Some.Contains("p1/0")
        );
        Assert.That(Run(Patterns + Gate + "allow_unreadable: true").Succeeded().Error, Does.Contain("p1/0 is left out"));
    }

    [Test]
    [Category("Slow")]
    public void NightsOpenedSideBySide_GiveTheSameResults_WithSomeBrokenOrExcluded()
    {
        WriteNights(6, 2);
        Write("device/p1-0.csv", "timestamp,stage\n2026-03-02T23:00:00,dozing\n");
        Write("device/p2-1.csv", "broken");
        Write("device/p4-1.csv", "broken");
        string study = Write("study.yaml", $"name: study\n{Patterns}{Gate}exclusions: [{{ night: p2/1, reason: ill }}]");
        string Results(string jobs)
        {
            Assert.That(Tool.Run("run", study, "--jobs", jobs, "--out", At(jobs)).Exit, Is.EqualTo(1));
            return File.ReadAllText(At($"{jobs}/results.json"));
        }

        string alone = Results("1");
        Assert.That(JsonNode.Parse(alone)!["scenarios"]![0]!["recordings"].Number(), Is.EqualTo(9));
        Assert.That(Results("4"), Is.EqualTo(alone));
    }

    [Test]
    public void AManifestsShift_IsAppliedAndReported()
    {
        Write("a.csv", Night(1, 0));
        Write("late.csv", Night(1, 0, lateS: 90));
        Write("nights.csv", "Subject;Reference;Findings;shift_s\nann;a.csv;late.csv;\n");
        Assert.That(Run("recordings: [{ manifest: nights.csv }]").Succeeded().Error, Does.Contain("shift: -90s"));
        Write("nights.csv", "Subject;Reference;Findings;shift_s\nann;a.csv;late.csv;-90\n");
        Run("recordings: [{ manifest: nights.csv }]\ngates: [{ detector: device, metric: stages.kappa, min: 1 }]").Succeeded();
        Assert.That(File.ReadAllText(At("out/report.html")), Does.Contain("shifted by -90 s, as asked"));
    }

    [Test]
    [Category("Slow")]
    public void NamesThatLookLikeCode_StayTextInEveryOutput()
    {
        WriteNights(3, 1);
        Write(
            "nights.csv",
            "subject,group,reference,findings\n=1+1,=2+2,psg/healthy/p0_0.csv,device/p0-0.csv\n"
                + "<script>,<script>,psg/apnea/p1_0.csv,device/p1-0.csv\n../x,../x,psg/healthy/p2_0.csv,device/p2-0.csv\n"
        );
        string[] before = Directory.GetFiles(Scratch, "*", SearchOption.AllDirectories);
        Run("recordings: [{ manifest: nights.csv }]\n" + Gate).Succeeded();
        string[] written = [.. Directory.GetFiles(Scratch, "*", SearchOption.AllDirectories).Except([.. before, At("study.yaml")])];
        Assert.That(written, Has.All.StartWith(At("out")));
        Assert.That(File.ReadAllText(At("out/report.html")), Does.Contain("&lt;script&gt;").And.Not.Contain("<script>"));
        Assert.That(
            File.ReadAllText(At("out/study/study-device-individual-discrepancies.csv")),
            Does.Contain("\n'=1+1,").And.Contain("\n<script>,").And.Contain("\n../x,")
        );
        Assert.That(
            written.Where(file => file.EndsWith(".csv", StringComparison.Ordinal)).Select(File.ReadAllText),
            Has.None.Match("(?m)(^|,)\"?=")
        );
        Assert.That(
            written
                .Where(file => file[^3..] is "svg" or "xml")
                .SelectMany(file => XDocument.Load(file).Descendants())
                .Select(element => element.Name.LocalName),
            Has.Some.EqualTo("svg").And.None.EqualTo("script")
        );
    }

    [Test]
    [Category("Slow")]
    public async Task EveryTableAndPlotOfThePage_IsAFile()
    {
        WriteNights(4, 2);
        Run(Patterns + Gate).Succeeded();
        string page = File.ReadAllText(At("out/report.html"));
        string[] Files(string pattern) => [.. Directory.GetFiles(At("out/study"), pattern).Order(StringComparer.Ordinal)];
        Assert.That(
            (Files("*.csv").Length, Files("*.svg").Length),
            Is.EqualTo((page.Split("<table").Length - 1, page.Split("<svg").Length - 1))
        );
        await Snapshot.Match(
            string.Concat(Files("*.csv").Select(file => $"{Path.GetFileName(file)}\n{string.Join('\n', File.ReadLines(file).Take(5))}\n\n"))
        );
    }

    [Test]
    public void Consensus_IsTheMajority_WithTiesToTheMostAgreeingScorer() =>
        Assert.That(
            Consensus.Of([Make.Stages("W N1 R N3 ?"), Make.Stages("N2 N2 R W ?"), Make.Stages("N2 N3 W W R")]).Spans,
            Is.EqualTo(Make.Stages("N2 N2 R W ?").Spans)
        );

    [Test]
    public void EachScorer_MeetsOnlyTheOthers_AndTheDeviceMeetsAll()
    {
        Write("a.txt", "W\nW\nN2\nN2\n");
        Write("b.txt", "W\nW\nN2\nN2\n");
        Write("c.txt", "W\nN2\nN2\nN2\n");
        Write("device.txt", "N2\nN2\nN2\nN2\n");
        var result = Result("recordings: [{ reference: [a.txt, b.txt, c.txt], consensus: true, findings: device.txt }]");
        Assert.That(
            result.Study!.Scorers.Concat(result.Detectors).Select(one => one.Metrics["sleep_wake.accuracy"].Mean),
            Is.EqualTo([1, 1, 0.75, 0.5])
        );
        Assert.That(result.Study.HumanCeiling["sleep_wake.accuracy"], Is.EqualTo(2.75 / 3).Within(1e-12));
    }

    [Test]
    [Category("Slow")]
    public void TheFiveDreemScorers_AreEachMeasuredAgainstTheOthers()
    {
        var result = Result(
            $"recordings: [{{ reference: '{Need.Data("hypnograms/dreem.csv.gz")}', scorers: [scorer_1, scorer_2, scorer_3, scorer_4, "
                + "scorer_5], group_column: cohort }]"
        );

        // Worked apart from SleepBench, with NumPy.
        Assert.That(
            result.Study!.Scorers.Select(scorer => scorer.Metrics["stages.kappa"].Mean),
            Is.EqualTo([0.754213, 0.758991, 0.771079, 0.734103, 0.797433]).Within(1e-6)
        );
        Assert.That(result.Study.Scorers[0].Groups!.Select(group => group.People), Is.EqualTo([37, 17]));
    }
}
