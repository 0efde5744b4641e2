using System.Text.Json.Nodes;

namespace SleepBench.Tests.Scenarios;

internal sealed class ScreeningStudyTests : WithScratch
{
    private JsonNode Scenario => JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!;

    private static string Rows(int count, Func<int, FormattableString> row) =>
        string.Concat(Enumerable.Range(0, count).Select(index => Invariant(row(index)) + "\n"));

    private Outcome Run(string yaml) => Tool.Run("run", Write("a.yaml", "name: a\n" + yaml), "--out", At("out"));

    // Everyone has apnea, and the device finds it in nine of ten.
    private Outcome RunNumbers(string gates, Func<int, string>? device = null)
    {
        Write("psg.csv", "subject,AHI\n" + Rows(20, i => $"p{i},{20 + i}"));
        Write("device.csv", "subject;REI\n" + Rows(20, i => $"p{i};{device?.Invoke(i) ?? Invariant($"{(i < 2 ? 3 : 18 + i)}")}"));
        return Run($"recordings: [{{ reference: psg.csv, findings: device.csv }}]\ngates: [{gates}]");
    }

    [Test]
    public void OneNumberANight_IsScreened_AndNamedAsSuch()
    {
        RunNumbers("{ metric: screening_15.sensitivity, min: 0.68, on: lower-bound }").Succeeded();
        Assert.That(Scenario["gates"]![0]!["value"].Number(), Is.EqualTo(0.683017).Within(1e-6));
        Assert.That(Scenario["warnings"]!.AsArray().Select(one => one!.ToString()), Has.One.Contain("no mild cases"));
        Assert.That(File.ReadAllText(At("out/report.html")), Does.Contain("(REI) over recording time").And.Contain("not diagnosis"));
    }

    [Test]
    public void NoResultForTheHardCases_IsNoWayToPass() =>
        Assert.That(RunNumbers("{ metric: screening_15.sensitivity, min: 0.95 }", i => i < 2 ? "" : "30").Exit, Is.EqualTo(1));

    [Test]
    public void APersonsRows_CountOnce([Values("subject,night", "subject,recording")] string columns)
    {
        Write("psg.csv", $"{columns},sex,ahi\n" + Rows(12, i => $"p{i / 3},n{i},{"fm"[i / 6]},30"));
        Write("device.csv", $"{columns},ahi\n" + Rows(12, i => $"p{i / 3},n{i},{25 + i}"));
        const string gates = "gates: [{ metric: screening_15.sensitivity, min: 0.3, on: lower-bound }]";
        Run($"recordings: [{{ reference: psg.csv, findings: device.csv, group_column: sex }}]\n{gates}").Succeeded();
        Assert.That(Scenario["gates"]![0]!["value"].Number(), Is.EqualTo(Math.Pow(0.025, 1 / 4.0)).Within(1e-6));
        Assert.That(Scenario["detectors"]![0]!["groups"]!.AsArray(), Has.Count.EqualTo(2));
    }

    [Test]
    public void AControlWithNoEvents_CannotDropOutUnseen()
    {
        const string events = "type,start_s,duration_s\n";
        foreach (var (name, own, found) in new[] { ("a", "apnea,60,20", ""), ("b", "", Rows(40, i => $"apnea,{60 * i},20")) })
        {
            Write($"psg/{name}/epochs.csv", "start_s,duration_s,stage\n0,3600,n2");
            Write($"psg/{name}/events.csv", events + own);
            Write($"device/{name}.csv", events + found);
        }

        Outcome With(string more) =>
            Run(
                $"recordings: [{{ reference: 'psg/{{subject}}', findings: 'device/{{subject}}.csv'{more} }}]\n"
                    + "gates: [{ metric: screening_15.specificity, min: 0.9 }]"
            );
        Assert.That(With("").Out, Does.Contain("FAIL").And.Contain("marks no apneas for 'b'"));
        Assert.That(With(", scored_events: [apnea]").Out, Does.Contain("FAIL").And.Contain(" 0.500 "));
    }

    [Test]
    public void PeopleWithEqualNumbers_AreNoCopies_ButOneWhoIsLeftOut_FailsEveryGate()
    {
        foreach (string name in (string[])["a", "b"])
        {
            Write($"psg/{name}.csv", "ahi\n0");
            Write($"device/{name}.csv", "ahi\n1");
        }

        const string gates = "\ngates: [{ metric: screening_15.specificity, min: 0.9 }]";
        Run("recordings: [{ reference: 'psg/{subject}.csv', findings: 'device/{subject}.csv' }]" + gates).Succeeded();
        Write("psg.csv", "subject,ahi\na,0\nb,40");
        Write("device.csv", "subject,ahi\na,1");
        Assert.That(Run("recordings: [{ reference: psg.csv, findings: device.csv }]" + gates).Out, Does.Contain("the findings lack 'b'"));
    }

    [TestCase("screening_15.specificity")]
    [TestCase("screening_15.auc")]
    [TestCase("screening_15.ppv")]
    public void AFigureThatNeedsHealthyPeople_FailsWithoutThem(string metric) =>
        Assert.That(RunNumbers($"{{ metric: {metric}, min: 0.1 }}").Out, Does.Contain("is undefined, which never passes"));

    [TestCase("gates: [{ metric: severity.kappa, min: 0.5, on: worst }]", "nobody is the worst")]
    [TestCase("screening: { prevalence: [0.1, 0.2, 0.3] }", "three that do not rise")]
    [TestCase("sleeper: { ahi_range: [0, 60], ahi: 5 }", "ahi_range decides this")]
    [TestCase("sleeper: { ahi_range: [60] }", "two numbers that rise")]
    [TestCase("edition: 1", "edition 1 has no spo2")]
    [TestCase("wearable: { site: wrist }", "needs ppg")]
    [TestCase("faults: [{ type: lead-off }]", "acts on the ecg")]
    public void AContradiction_IsRefused(string keys, string why) => Run($"sensors: [spo2]\ndetectors: [oximetry]\n{keys}").IsRefused(why);

    [TestCase("p0,5\np0,6", "a second row")]
    [TestCase("p0,-1", "from 0 to 360")]
    public void ABadTableOfIndices_IsRefused(string rows, string why) =>
        Tool.Run("inspect", Write("a.csv", "subject,ahi\n" + rows)).IsRefused("a.csv", why);

    [Test]
    public void ScoreScreening_KeepsThoseWithNoResult()
    {
        string table = Write("a.csv", "psg,ring\n2,1\n8,16\n20,\n40,33\n,9");
        var result = Tool.Run("score", "screening", table, "--reference", "psg", "--predicted", "ring", "--json").Json;
        Assert.That(result["severities"]!.ToJsonString(), Is.EqualTo("[[1,0,0,0,0],[0,0,1,0,0],[0,0,0,0,1],[0,0,0,1,0]]"));
        Assert.That(result["cutoffs"]![1]!["sensitivity"]!["value"].Number(), Is.EqualTo(0.5));
    }

    // From SciPy's binomial: with a true 0.9, 113 people and each of the next nine give a lower bound of 0.8 four times in five.
    [Test]
    public void APlanForAShare_IsTheExactOne_AndItsStudiesPassThatOften()
    {
        RunNumbers("{ metric: screening_15.sensitivity, min: 0.8, on: lower-bound }");
        var plan = Tool.Run("plan", At("out"), "--json").Json["plans"]![0]!["plan"]!;
        Assert.That(plan["people"].Number(), Is.EqualTo(113));
        Assert.That(plan["simulated_power"]!["value"].Number(), Is.InRange(0.76, 0.9));
        Assert.That(Tool.Run("plan", At("out"), "--metric", "screening_15.sensitivity", "--min", "0.95").Out, Does.Contain("No study"));
        Assert.That(Tool.Run("plan", At("out"), "--metric", "screening_5.sensitivity", "--min", "0.01").Out, Does.Contain("it needs"));
        Tool.Run("plan", At("out"), "--metric", "stages.kappa", "--min", "0.5").IsRefused("no value of stages.kappa");
    }

    // With no error at all, only the exact bound of so many successes holds it back: ln 0.025 / ln 0.95 is 71.9, and with 0.99, 367.04.
    [TestCase("index.icc", "0.95", 72)]
    [TestCase("screening_15.sensitivity", "0.99", 368)]
    [Category("Slow")]
    public void APlanFromAFlawlessPilot_IsThatOfTheExactBound(string metric, string min, int people)
    {
        RunNumbers("", i => Invariant($"{20 + i}"));
        var plan = Tool.Run("plan", At("out"), "--metric", metric, "--min", min, "--json").Json["plans"]![0]!["plan"]!;
        Assert.That((plan["people"].Number(), plan["simulated_power"]!["value"].Number()), Is.EqualTo((people, 1)));
    }

    // Errors of ±1 have an SD of 1.026. SciPy's noncentral t asks for 34 people at half an SD.
    [Test]
    public void APlanForAMean_IsStudents()
    {
        RunNumbers("", i => Invariant($"{20 + i + (i % 2 == 0 ? 1 : -1)}"));
        var plan = Tool.Run("plan", At("out"), "--metric", "index.bias", "--max", "0.513", "--json").Json["plans"]![0]!["plan"]!;
        Assert.That(plan["people"].Number(), Is.EqualTo(34).Within(1));
        Assert.That(plan["simulated_power"]!["value"].Number(), Is.InRange(0.72, 0.88));
    }

    [Test]
    [Category("Slow")]
    public void ShardsOfSeveralNightsEach_MergeToTheSameBytes_AndCompareWithThemselves()
    {
        const string yaml = """
            subjects: 10
            nights: 2
            duration: 1h
            sleeper: { profile: apnea, ahi_range: [0, 60] }
            sensors: [spo2]
            detectors: [oximetry]
            gates: [{ metric: index.icc, min: 0 }]
            """;
        Run(yaml).Succeeded();
        Assert.That((Scenario["subjects"].Number(), Scenario["recordings"].Number()), Is.EqualTo((10, 20)));
        Array.ForEach(["1/2", "2/2"], shard => Tool.Run("run", At("a.yaml"), "--shard", shard, "--out", At("parts")).Succeeded());
        var merged = Tool.Run("merge", At("parts"), "--out", At("merged")).Succeeded();
        Assert.That(File.ReadAllText(At("merged/results.json")), Is.EqualTo(File.ReadAllText(At("out/results.json"))), merged.Error);
        var compared = Tool.Run("compare", At("out"), At("merged"), "--out", At("diff")).Succeeded();
        Assert.That(compared.Error + compared.Out, Does.Contain("only its gate judges it"));
    }

    [Test]
    [Category("Slow")]
    public void TheRealStudy_WarnsOfItsLabels_AndGivesThePublishedFigures()
    {
        string folder = Need.Data("hugcdn");
        var thirds = SleepBench.Scenarios.Realism.CohortSplit.Thirds(
            Directory.GetFiles(folder, "*.minutes.csv").Select(path => Path.GetFileName(path).Split('.')[0])
        );
        var nights = thirds.Keys.Where(one => thirds[one] == 0).Select(one => Path.Combine(folder, one));
        var rows = nights.Select(one => $"{one}.spo2.csv.gz|{one}.beats.csv.gz,{one}.minutes.csv\n");
        Write("m.csv", "signals,reference\n" + string.Concat(rows));
        const string detectors = "[{ name: alone, type: oximetry, options: { beats: false } }, oximetry]";
        string warnings = Run($"recordings: [{{ manifest: m.csv }}]\ndetectors: {detectors}").Succeeded().Error;
        Assert.That(warnings, Does.Contain("no mild cases").And.Contain("minutes and not events").And.Not.Contain("training"));
        foreach (var metrics in Scenario["detectors"]!.AsArray().Select(detector => detector!["metrics"]!))
        {
            string Pooled(string name) => Invariant($"{metrics[$"apnea.{name}"]!["pooled"].Number():0.000}");
            string row = $"{Pooled("minute_sensitivity")} | {Pooled("specificity")} | {Pooled("minute_accuracy")}";
            Assert.That(Manual.Text("docs/oximetry.md"), Does.Contain(row));
        }
    }
}
