using System.Text.Json.Nodes;

namespace SleepBench.Tests.Scenarios;

/// <summary>Several devices, participants, exclusions and lights, on nights whose figures can be worked out by hand.</summary>
internal sealed class StudyDesignTests : WithScratch
{
    private const string Two =
        "recordings: [{ reference: 'psg/{subject}.csv', devices: [{ name: ring, findings: 'ring/{subject}.csv' }, "
        + "{ name: watch, findings: 'watch/{subject}.csv' }] }]\n";

    private const string Accuracy = "gates: [{ metric: sleep_wake.accuracy, min: 0.1 }]\n";

    /// <summary>100 epochs from 23:00, of which the first are wake.</summary>
    private static string Night(int wake, string sleep = "n2") =>
        "timestamp,stage\n"
        + string.Concat(
            Enumerable
                .Range(0, 100)
                .Select(epoch => Invariant($"2026-03-02 23:{epoch / 2:00}:{30 * (epoch % 2):00},{(epoch < wake ? "wake" : sleep)}\n"))
        );

    private static JsonNode One(JsonNode? list, params (string Key, string Value)[] wanted) =>
        list!.AsArray().Single(one => wanted.All(pair => (string?)one![pair.Key] == pair.Value))!;

    // Of twelve people, the ring misses 1 to 3 epochs of the first six's and 21 to 23 of the rest's. The watch misses 12 to 14 of anyone's.
    [SetUp]
    public void WriteNights()
    {
        for (int person = 0; person < 12; person++)
        {
            Write($"psg/p{person}.csv", Night(10 + person));
            Write($"ring/p{person}.csv", Night(10 + person + (person < 6 ? 1 : 21) + (person % 3)));
            Write($"watch/p{person}.csv", Night(10 + person + 14 - (person % 3)));
        }

        Write(
            "people.csv",
            "Subject;Site;Age;Who\n"
                + string.Concat(Enumerable.Range(0, 12).Select(one => $"P{one};{(one < 6 ? "Orléans" : "Ulm")};{30 + one};w{one / 2}\n"))
        );
    }

    private JsonNode Run(string yaml, int exit = 0)
    {
        var outcome = Tool.Run("run", Write("study.yaml", "name: study\n" + yaml), "--out", At("out"));
        Assert.That(outcome.Exit, Is.EqualTo(exit), outcome.Error);
        return JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!;
    }

    private static double Mean(JsonNode scenario, string metric) => scenario["detectors"]![0]!["metrics"]![metric]!["mean"].Number();

    [Test]
    public void TwoDevices_GetAPairedTest()
    {
        var paired = One(Run(Two + Accuracy)["paired"], ("metric", "sleep_wake.accuracy"));
        Assert.That(((string?)paired["first"], (string?)paired["second"], (int)paired["people"]!), Is.EqualTo(("ring", "watch", 12)));
        Assert.That(paired["difference"].Number(), Is.EqualTo(0.01).Within(1e-9));
        Assert.That(paired["p"].Number(), Is.GreaterThan(0.5));
    }

    [Test]
    public void EachSiteHasItsBestDevice_WhereAllTogetherHaveNone()
    {
        var rankings = Run(Two + Accuracy + "participants: { file: people.csv, columns: [site] }")["rankings"];
        string? Best(string level) => (string?)One(rankings, ("metric", "sleep_wake.accuracy"), ("level", level))["best"];
        Assert.That(new[] { Best("Orléans"), Best("Ulm"), Best("") }, Is.EqualTo(new[] { "ring", "watch", null }));
    }

    [Test]
    public void AnErrorThatDiffersBetweenSubgroups_IsFound_AndOneThatDoesNotIsNot()
    {
        var detectors = Run(Two + Accuracy + "participants: people.csv")["detectors"];
        JsonNode Of(string name) => One(One(detectors, ("name", name))["subgroups"], ("column", "Site"), ("metric", "sleep_wake.accuracy"));
        Assert.That(Of("ring")["levels"]!.AsArray().Select(one => one!["mean"].Number()), Is.EqualTo([0.98, 0.78]).Within(1e-9));
        Assert.That(Of("ring")["p_adjusted"].Number(), Is.LessThan(1e-6));
        Assert.That(Of("watch")["p"].Number(), Is.GreaterThan(0.99));
    }

    [Test]
    public void SubjectsWhoAreOnePerson_CountOnce()
    {
        var scenario = Run(Two + Accuracy + "participants: { file: people.csv, person_column: who, cuts: [{ column: age, at: [34] }] }");
        var age = One(scenario["participants"], ("name", "Age"));
        Assert.That(scenario["detectors"]![0]!["subjects"]!.AsArray(), Has.Count.EqualTo(6));
        Assert.That(
            age["levels"]!.AsArray().Select(one => ((string?)one!["name"], (int)one["people"]!)),
            Is.EqualTo([("under 34", 2), ("34 or more", 4)])
        );
    }

    [Test]
    public void ASubjectWhosePersonIsUnknown_FailsTheRun()
    {
        Write("people.csv", string.Join('\n', File.ReadLines(At("people.csv")).SkipLast(1)));
        Assert.That(
            Run(Two + Accuracy + "participants: { file: people.csv, person_column: who }", 1).ToJsonString(),
            Does.Contain("no row")
        );
    }

    [Test]
    public void Exclusions_AreListedWithTheirReasons_AndAnIdleOneIsAWarning()
    {
        File.Delete(At("ring/p3.csv"));
        var scenario = Run(Two + Accuracy + "exclusions: [{ subject: P3, reason: ring lost }, { night: p99, reason: typo }]");
        Assert.That((string?)scenario["exclusions"]!.AsArray().Single()!["reason"], Is.EqualTo("ring lost"));
        Assert.That(scenario["detectors"]![1]!["subjects"]!.AsArray(), Has.Count.EqualTo(11));
        Assert.That(scenario["warnings"]!.ToJsonString(), Does.Contain("p99"));
    }

    // Wake ends at 23:05 by the PSG and at 23:12 by the watch.
    [TestCase("23:08", "23:28")]
    [TestCase("2026-03-02 23:08:00", "02.03.2026 23:28")]
    [TestCase("11:08 PM", "11:28 PM")]
    [TestCase("480", "1680")]
    public void LightsOffAndOn_BoundWhatIsScored(string off, string on)
    {
        Write("nights.csv", $"Reference,Findings,Lights Off,Lights On\npsg/p0.csv,watch/p0.csv,{off},{on}");
        var scenario = Run("recordings: [{ manifest: nights.csv }]\n" + Accuracy);
        Assert.That((Mean(scenario, "sleep_wake.accuracy"), Mean(scenario, "tst.bias")), Is.EqualTo((0.8, -4.0)).Within(1e-9));
    }

    [TestCase("lights_off", "12:00", "expected a time within the reference's")]
    [TestCase("lights_off", "0.964", "expected a time such as 23:15")]
    [TestCase("lights_off", "2330", "expected 23:30 or 2330s")]
    [TestCase("exclude", "yes", "the reason for leaving the night out")]
    public void AManifestsCellThatCannotBeMeant_IsRefused(string column, string cell, string message)
    {
        Write("nights.csv", $"reference,findings,lights_on,{column}\npsg/p0.csv,watch/p0.csv,13:00,{cell}");
        var outcome = Tool.Run("run", Write("study.yaml", "name: study\nrecordings: [{ manifest: nights.csv }]"), "--out", At("out"));
        Assert.That((outcome.Exit, outcome.Error.Contains(message, StringComparison.Ordinal)), Is.EqualTo((2, true)), outcome.Error);
    }

    [Test]
    public void LightsOffBeforeTheReference_AreAWarning()
    {
        Write("nights.csv", "reference,findings,lights_off\npsg/p0.csv,watch/p0.csv,22:30");
        Assert.That(
            Run("recordings: [{ manifest: nights.csv }]")["warnings"]!.ToJsonString(),
            Does.Contain("30 min outside the reference")
        );
    }

    [Test]
    public void AManifestsUnknownColumn_IsAWarning()
    {
        Write("nights.csv", "reference,findings,lights_out\npsg/p0.csv,watch/p0.csv,23:08");
        var outcome = Tool.Run("validate", Write("study.yaml", "name: study\nrecordings: [{ manifest: nights.csv }]"));
        Assert.That(outcome.Error, Does.Contain("lights_out"));
    }

    [Test]
    public void N1ForN2_IsAnErrorOnlyInFiveStages_AndN3ForN2NotInThree()
    {
        Write("ring/p0.csv", Night(10, "n1"));
        Write("watch/p0.csv", Night(10, "n3"));
        var detectors = Run(Two.Replace("{subject}", "p0", StringComparison.Ordinal))["detectors"]!.AsArray();
        Assert.That(
            from detector in detectors
            from metric in (string[])["stages3", "stages", "stages5"]
            select detector!["metrics"]![$"{metric}.accuracy"]!["mean"].Number(),
            Is.EqualTo([1, 1, 0.1, 1, 0.1, 0.1]).Within(1e-9)
        );
    }

    [TestCase(3, 3)]
    [TestCase(5, 5)]
    public void TheTables_HaveTheStagesAskedFor(int classes, int labels) =>
        Assert.That(
            Run(Two + $"analysis: {{ classes: {classes} }}")["detectors"]![0]!["analysis"]!["labels"]!.AsArray(),
            Has.Count.EqualTo(labels)
        );

    // The watch's bias is -6.5 minutes with a standard error of 0.12.
    [TestCase(7, true)]
    [TestCase(6.6, false)]
    public void Equivalence_NeedsTheWholeIntervalWithinTheMargin(double margin, bool isEquivalent)
    {
        var watch = Run(Two + Invariant($"analysis: {{ margins: {{ tst: {margin} }} }}"))["detectors"]![1]!;
        var test = watch["analysis"]!["discrepancies"]!["tst"]!["equivalence"]!;
        Assert.That((bool)test["is_equivalent"]!, Is.EqualTo(isEquivalent));
    }

    // The PSG has 45 minutes of sleep for p0, and half a minute less for each next person.
    [TestCase("reference: 'psg/{subject}.csv', findings: totals.csv", 2.5)]
    [TestCase("findings: psg.csv, reference: totals.csv", -2.5)]
    [TestCase("reference: totals.csv, findings: later.csv", 10)]
    public void TotalsWithNoEpochs_AreComparedByTheirSleepMeasures(string files, double biasMin)
    {
        string Totals(double tstMin) =>
            "subject,date,tst_min\n"
            + string.Concat(Enumerable.Range(0, 12).Select(one => Invariant($"p{one},2026-03-02,{tstMin - (0.5 * one)}\n")));
        Write("totals.csv", Totals(47.5));
        Write("later.csv", Totals(57.5));
        var rows = Enumerable.Range(0, 12).SelectMany(one => File.ReadLines(At($"psg/p{one}.csv")).Skip(1).Select(row => $"p{one},{row}"));
        Write("psg.csv", string.Join('\n', rows.Prepend("subject,timestamp,stage")));
        var scenario = Run($"recordings: [{{ {files} }}]\ngates: [{{ metric: tst.mae, max: 11 }}]");
        Assert.That(Mean(scenario, "tst.bias"), Is.EqualTo(biasMin).Within(1e-9));
        Assert.That((int)scenario["detectors"]![0]!["analysis"]!["discrepancies"]!["tst"]!["people"]!, Is.EqualTo(12));
        Assert.That(scenario["detectors"]![0]!["milestones"]!.ToJsonString(), Does.Not.Contain("not-met"));
        Run($"recordings: [{{ {files} }}]\ngates: [{{ metric: sleep_wake.accuracy, min: 0 }}]", exit: 1);
    }

    [Test]
    public void ScoreStages_NamesAColumnInEachOfTwoFiles()
    {
        Write("a.csv", "expert,machine\nwake,n2\nn2,n2\nn2,n2\nrem,n2");
        Write("b.csv", "old,new\nn2,wake\nn2,n2\nn2,n2\nn2,wake");
        var outcome = Tool.Run(
            "score",
            "stages",
            "--reference",
            At("a.csv"),
            "--predicted",
            At("b.csv"),
            "--reference-column",
            "expert",
            "--predicted-column",
            "new",
            "--json"
        );
        Assert.That(outcome.Json["accuracy"].Number(), Is.EqualTo(0.75));
    }
}
