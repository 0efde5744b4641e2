using System.Security.Cryptography;
using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace SleepBench.Tests.Scenarios;

/// <summary>The record of a run, its requirements and its waivers. The device reads 3 bpm high.</summary>
internal sealed class RecordTests : WithScratch
{
    private const string Gates = """
        gates:
          - { id: hr, description: "The rate is <b>right</b>", metric: heart_rate.mae, max: 2, requirement: [SRS-1, SRS-2] }
          - { metric: heart_rate.coverage, min: 0.9, requirement: srs-2 }
        """;

    private JsonNode Results => JsonNode.Parse(File.ReadAllText(At("out/results.json")))!;

    private string Scenario(string name = "s", string gates = Gates, int deviceRows = 20)
    {
        string Rates(int bpm, int rows) =>
            "start_s,heart_rate_bpm" + string.Concat(Enumerable.Range(0, rows).Select(row => $"\n{30 * row},{bpm}"));
        Write("truth/vitals.csv", Rates(60, 20));
        Write("device/vitals.csv", Rates(63, deviceRows));
        return Write($"{name}.yaml", $"name: {name}\nrecordings: [{{ reference: truth, findings: device }}]\n{gates}");
    }

    private Outcome Run(params string[] flags) => Tool.Run(["run", "--out", At("out"), "--keep", "none", .. flags]);

    private string Waiver(string keys = "gate: hr, bound: 3.5, expires: 2999-01-01") =>
        Write("w.yaml", $"waivers:\n  - {{ reason: A known <i>offset</i>, {keys} }}");

    [Test]
    public void AWaivedGate_ShowsAsWaived_AndNeverAsPassed()
    {
        var run = Run(Scenario(), "--waivers", Waiver()).Succeeded();
        Assert.That(run.Out, Does.Contain("WAIVED").And.Contain("Accepted with waivers: 1 of 2 gates passed, 1 waived."));
        var gate = Results["scenarios"]![0]!["gates"]![0]!;
        Assert.That(((string)Results["verdict"]!, (bool)gate["passed"]!, (bool)gate["waived"]!), Is.EqualTo(("waived", false, true)));
        Assert.That(
            XDocument.Load(At("out/junit.xml")).Descendants("skipped").Single().Attribute("message")!.Value,
            Does.Contain("until 2999-01-01")
        );
        Assert.That(
            File.ReadAllText(At("out/report.html")),
            Does.Contain("pill waived").And.Not.Contain("<i>offset").And.Not.Contain("<b>right")
        );
    }

    [TestCase("gate: hr, bound: 3.5, expires: 2020-01-31", "it expired on 2020-01-31")]
    [TestCase("gate: hr, bound: 2.9, expires: 2999-01-01", "in s, the gate is now worse than its bound of 2.9")]
    [TestCase("gate: hr, bound: 1, expires: 2999-01-01", "within the gate's own limits")]
    [TestCase("gate: hrr, bound: 3.5, expires: 2999-01-01", "it matches no gate: unknown gate 'hrr'. Did you mean 'hr'?")]
    [TestCase("gate: hr, scenario: t, bound: 3.5, expires: 2999-01-01", "not under that scenario and detector")]
    public void AWaiverThatDoesNotHold_FailsTheRunAndSaysWhy(string keys, string why)
    {
        var run = Run(Scenario(), "--waivers", Waiver(keys));
        Assert.That((run.Exit, (string)Results["verdict"]!), Is.EqualTo((1, "failed")));
        Assert.That(run.Out, Does.Contain(why));
        Assert.That(
            XDocument.Load(At("out/junit.xml")).Descendants("failure").Select(one => one.Attribute("message")!.Value),
            Has.Some.Contain(why)
        );
    }

    [TestCase("gate: hr, bound: 5, expires: 2020-01-31", 1)]
    [TestCase("gate: gone, bound: 5, expires: 2999-01-31", 1)]
    [TestCase("gate: hr, bound: 5, expires: 2999-01-31", 0)]
    public void WhenEveryGatePasses_AStaleWaiverStillFails(string keys, int exit) =>
        Assert.That(
            Run(Scenario(gates: "gates: [{ id: hr, metric: heart_rate.mae, max: 4 }]"), "--waivers", Waiver(keys)).Exit,
            Is.EqualTo(exit)
        );

    [Test]
    public void AWaiver_HoldsOnItsLastDay() =>
        Assert.That(
            new SleepBench.Reports.Waivers([new() { Expires = new(2027, 3, 31) }], new(2027, 3, 31), _ => true)
                .Apply([])
                .Results.Single()
                .Fails,
            Is.False
        );

    [Test]
    public void AWaiver_ExcusesNoLossOfCoverage() =>
        Assert.That(
            Run(Scenario(gates: "gates: [{ id: hr, metric: heart_rate.mae, max: 2 }]", deviceRows: 5), "--waivers", Waiver()).Exit,
            Is.EqualTo(1)
        );

    [Test]
    public void AGateWithNoId_GoesByItsNameInJUnit() =>
        Run(
                Scenario(gates: "gates: [{ metric: heart_rate.mae, max: 2 }]"),
                "--waivers",
                Waiver("gate: device heart_rate.mae mean <= 2, bound: 3, expires: 2999-01-01")
            )
            .Succeeded();

    [Test]
    public void AWaiverOfAScenarioThatWasFilteredOut_FailsNothing() =>
        Run(Scenario("first"), Scenario("other", "gates: [{ metric: heart_rate.mae, max: 4 }]"), "--only", "other", "--waivers", Waiver())
            .Succeeded();

    [TestCase("gate: hr, bound: 3", "needs 'expires'")]
    [TestCase("gate: hr, expires: 2999-01-01", "needs 'bound'")]
    [TestCase("gate: hr, bound: 3, expires: 01/02/2999", "a date with the year first")]
    public void AWaiverWithoutItsTerms_IsRefused(string keys, string expected) =>
        Run(Scenario(), "--waivers", Waiver(keys)).IsRefused("w.yaml:2", expected);

    [Test]
    public void TwoGatesWithOneId_AreRefused() =>
        Run(Scenario(gates: "gates: [{ id: a, metric: heart_rate.mae, max: 2 }, { id: A, metric: sdnn.mae, max: 2 }]"))
            .IsRefused("already names another gate");

    [TestCase("id,description\nSRS-2,Both\nSRS-3,Zoë's")]
    [TestCase("Exported requirements\r\n\r\nRequirement ID;Title\r\nSRS-2;Both\r\n;\r\nSRS-3;Zoë's\r\n")]
    public void EachRequirement_LeadsToItsGates_AndThoseWithNoneAreShown(string table)
    {
        var run = Run(Scenario(), "--requirements", Write("r.csv", table), "--waivers", Waiver()).Succeeded();
        Assert.That(
            Results["requirements"]!
                .AsArray()
                .Select(one => $"{one!["id"]} {one["description"]} {one["is_listed"]} {one["gates"]!.AsArray().Count} {one["verdict"]}"),
            Is.EqualTo(["SRS-2 Both true 2 waived", "SRS-3 Zoë's true 0 not-judged", "SRS-1  false 1 waived"])
        );
        Assert.That(run.Out, Does.Contain("No gate tests 'SRS-3'."));
        Assert.That(File.ReadAllText(At("out/report.html")), Does.Contain("NO GATE"));
        Assert.That(Run(Scenario(), "--requirements", At("r.csv"), "--waivers", Waiver(), "--require-gates").Exit, Is.EqualTo(1));
    }

    [Test]
    public void TheRecord_HoldsWhatWasTested_AndChangesNoByteOfTheResults()
    {
        Run(Scenario());
        string plain = File.ReadAllText(At("out/results.json"));
        Run(Scenario(), "--label", "v2", "--field", "commit=3f2a=x", "--program", Write("hub.bin", "abc"));
        var record = JsonNode.Parse(File.ReadAllText(At("out/record.json")))!;
        Assert.That(File.ReadAllText(At("out/results.json")), Is.EqualTo(plain));
        Assert.That(((string)record["label"]!, (string)record["fields"]!["commit"]!), Is.EqualTo(("v2", "3f2a=x")));
        Assert.That((string)record["programs"]![0]!["sha256"]!, Does.StartWith("ba7816bf8f01cfea"));
        Assert.That((DateTimeOffset)record["date"]!, Is.EqualTo(TimeProvider.System.GetUtcNow()).Within(TimeSpan.FromHours(1)));
    }

    [Test]
    [Category("Slow")]
    public void ACommandsOwnFiles_AreOnTheRecord()
    {
        string program = Write("live.py", LiveScript.Late());
        Run(Write("s.yaml", LiveScript.Scenario("", more: "duration: 2m"))).Succeeded();
        Assert.That(
            JsonNode.Parse(File.ReadAllText(At("out/record.json")))!["programs"]!.AsArray().Select(one => (string)one!["sha256"]!),
            Is.EqualTo(
                new[] { LiveScript.Python, program }.Select(file => Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(file))))
            )
        );
    }

    [Test]
    public void AMerge_RecordsWhatItsShardsTested()
    {
        string scenario = Scenario();
        string image = Write("elsewhere/hub.bin", "abc");
        void Shard(string share) => Tool.Run("run", scenario, "--shard", share, "--program", image, "--out", At("parts")).Succeeded();
        Array.ForEach(["1/2", "2/2"], Shard);
        File.WriteAllText(image, "rebuilt");
        Tool.Run("merge", At("parts"), "--out", At("out"), "--keep", "none");
        Assert.That(File.ReadAllText(At("out/record.json")), Does.Contain("ba7816bf8f01cfea"));
        Shard("2/2");
        Tool.Run("merge", At("parts"), "--out", At("out")).IsRefused("its --program is not the one");
    }

    [Test]
    public void SomeoneElsesRecord_IsNeverReplaced()
    {
        Write("out/record.json", "{}");
        Run(Scenario()).IsRefused("not SleepBench's to replace");
    }

    [Test]
    [Category("Slow")]
    public void TheDossier_TellsTheRecordTheRequirementsAndTheWaivers()
    {
        Run(
                Scenario(),
                "--requirements",
                Write("r.csv", "id\nSRS-1\nSRS-9"),
                "--waivers",
                Waiver(),
                "--label",
                "v2.7",
                "--program",
                Write("hub.bin", "abc")
            )
            .Succeeded();
        Tool.Run("dossier", At("out")).Succeeded();
        using var word = DocumentFormat.OpenXml.Packaging.WordprocessingDocument.Open(At("out/dossier.docx"), false);
        string text = word.MainDocumentPart!.Document!.InnerText;
        Assert.That(
            (
                (string[])
                    [
                        "Result: Accepted with waivers",
                        "v2.7",
                        "ba7816bf",
                        "SRS-9",
                        "Not tested",
                        "No. 1: waived",
                        "A known <i>offset</i>",
                        "2999-01-01",
                    ]
            ).Where(words => !text.Contains(words, StringComparison.Ordinal)),
            Is.Empty
        );
    }

    [Test]
    [Category("Slow")]
    public void ARangeOfSeeds_GivesTheRateThatSingleRunsGive()
    {
        string scenario = Write(
            "s.yaml",
            "name: s\nduration: 2h\ndetectors: [van-hees]\ngates: [{ metric: sleep_wake.accuracy, min: 0.7 }]"
        );
        long[] failed = [.. Enumerable.Range(3, 6).Where(seed => Run(scenario, "--seed", $"{seed}").Exit == 1)];
        var run = Tool.Run("run", scenario, "--seeds", "3..8", "--out", At("out"));
        var gate = JsonNode.Parse(File.ReadAllText(At("out/seeds.json")))!["gates"]![0]!;
        Assert.That(failed, Has.Length.InRange(1, 5));
        Assert.That(gate["failed_seeds"]!.AsArray().Select(seed => (long)seed!), Is.EqualTo(failed));
        Assert.That((run.Exit, gate["rate"].Number()), Is.EqualTo((1, (6.0 - failed.Length) / 6)));
        Assert.That(run.Out, Does.Contain($"--seed {failed[0]}"));
    }

    [TestCase("5..1")]
    [TestCase("1-5")]
    [TestCase("1..99999")]
    public void ABadRange_IsRefused(string range) =>
        Tool.Run("run", Scenario(), "--seeds", range, "--out", At("out")).IsRefused("a rising range such as 1..20");
}
