using SleepBench.Recordings.Formats;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Recordings;

internal sealed class EventLabelTests : WithScratch
{
    private const string Scoring = "start_s,duration_s,event\n0,3600,N2\n";
    private const string Events = "type,start_s,duration_s\n";

    private readonly List<string> warnings = [];

    private string Types(string path, bool isReference = true, string labels = "")
    {
        var files = new FindingsFiles(path, new ReadOptions { Warn = warnings.Add, EventLabels = EventLabels.Parse(labels) }, isReference);
        return string.Join(' ', files.For("", files.AnchorOf(""), StepNumbers.FromZero).Body?.Events?.Select(one => one.Type) ?? []);
    }

    private Outcome Run(string yaml)
    {
        Write("psg/night.csv", Scoring + "600,20,Resp A\n1800,20,Unsure\n900,5,Cough\n");
        Write("device/epochs.csv", "start_s,duration_s,stage\n0,3600,light\n");
        Write("device/events.csv", Events + "resp a,600,20\napnea,1800,20\nartifact,620,5\n");
        string gates = "\ngates: [{ metric: ahi.mae, max: 0.01 }, { metric: apnea.precision, min: 1 }]";
        return Tool.Run("run", Write("s.yaml", $"name: s\n{yaml}{gates}"), "--out", At("out"));
    }

    [TestCase("Obstructive Apnea;APNEA-OBSTRUCTIVE;ObstructiveApnea;Apnée obstructive;OA;Obstruktive Apnoe", "Apnea obstructive")]
    [TestCase("Obstructive apnea|Obstructive Apnea;Obstructive Apnea (OA);A. Obstructive;resp_obstructiveapnea", "Apnea obstructive")]
    [TestCase("Apnoea;apnea;Sleep apnea;Apnea 12 s;Apnea event;Apnea (unclassified)", "Apnea ")]
    [TestCase("Mixed Apnea (MA);Apnée mixte", "Apnea mixed")]
    [TestCase("Hypopnea (central);CH;Cent. Hyp", "Hypopnea central")]
    [TestCase("Hypopnée;Hipopnea;Hypopnea with arousal;Hypopnea w/o arousal;Hypopnea 4%;Apnea/Hypopnea", "Hypopnea ")]
    [TestCase("Snore train;SNORE-SINGLE;Snoring", "Snore ")]
    [TestCase("Apnea Arousal;Hypopnea Arousal;Snore arousal;ApneaArousal;Arousal (ASDA);Micro-éveil;PLM arousal", "Arousal ")]
    [TestCase("SpO2 desaturation;Désat;Desaturation 4%;O2 desat;Relative desaturation", "Desaturation ")]
    [TestCase("Arousal (apnea);Arousal with apnea;RERA;Arousal index;SpO2 artifact;Éveil", null)]
    [TestCase("No apnea;Apnea index;post-apnea desaturation;Snore channel off;Apnea artifact;Central apnea excluded", null)]
    [TestCase("Apnea with artifact;without apnea;apnea minute;Unsure;MA;Ch 1;A;Obstructive;Apnea qualifier;", null)]
    public void ALabel_IsAnEventOnlyIfEveryWordFits(string labels, string? meaning)
    {
        foreach (string label in labels.Split(';'))
        {
            Assert.That(ScoringWords.EventOf(label) is var (type, kind) ? $"{type} {kind}" : null, Is.EqualTo(meaning), label);
        }
    }

    [TestCase("PSGAnnotation", "EventConcept", "Unsure|Unsure")]
    [TestCase("CMPStudyConfig", "Name", "Unsure")]
    public void Unsure_IsAHypopneaInTheXmlOfNsrr(string root, string field, string label)
    {
        string xml = $"<{root}><ScoredEvent><{field}>{label}</{field}><Start>5</Start><Duration>20</Duration></ScoredEvent></{root}>";
        Assert.That(Types(Write("night.xml", xml)), Is.EqualTo("Hypopnea"));
        Assert.That(Types(Write("night.csv", Scoring + $"5,20,{label}\n")), Is.Empty);
    }

    [Test]
    public void EveryIgnoredLabel_IsListedOnce_WithNamesOfEventsFirst()
    {
        string path = Write("n.csv", Scoring + "0,0,Lights off\n1,0,Supine\n5,1,Cough\n7,1,Cough\n9,20,Apnea\n29,3,Apnea artifact\n");
        Assert.That(Types(path), Is.EqualTo("Apnea"));
        Assert.That(warnings.Single(), Does.StartWith("n.csv: ignored the labels 'Apnea artifact' (1), 'Cough' (2). "));
        Assert.That(
            Tool.Run("inspect", path, "--json").Json["ignored_labels"]!.ToJsonString(),
            Is.EqualTo("""[{"label":"Apnea artifact","count":1},{"label":"Cough","count":2}]""")
        );
        string shown = Tool.Run("inspect", path, "--event-labels", "cough=ignore").Out;
        Assert.That(shown, Does.Contain("Apnea artifact").And.Not.Contain("Cough"));
    }

    [Test]
    public void HundredsOfLabels_AreCutShortInTheWarning_ButNotInInspect()
    {
        string path = Write("n.csv", Scoring + string.Concat(Enumerable.Range(0, 300).Select(i => Invariant($"{i},1,Note {i}\n"))));
        Types(path);
        Assert.That(warnings.Single(), Does.Contain("and 270 more"));
        Assert.That(Tool.Run("inspect", path, "--json").Json["ignored_labels"]!.AsArray(), Has.Count.EqualTo(300));
    }

    [Test]
    public void AnEventsTable_ListsWhatIsNotScored([Values] bool isReference)
    {
        Write("f/epochs.csv", "start_s,stage\n0,n2\n");
        string path = Write("f/events.csv", Events + "apnea,0,10\narousal,10,\nRERA,10,\nPLM,20,9\nApnea artifact,10,3\nbed-exit,50,9\n");
        Assert.That(Types(At("f"), isReference), Is.EqualTo("Apnea Arousal BedExit"));
        Assert.That(warnings.Single(), Does.StartWith("events.csv: ignored the labels 'Apnea artifact' (1), 'PLM' (1), 'RERA'"));
        Assert.That(Tool.Run("inspect", path, "--json").Json["ignored_labels"]!.AsArray(), Has.Count.EqualTo(3));
        Assert.That(Tool.Run("inspect", At("f"), "--json").Json["ignored_labels"]!.AsArray(), Has.Count.EqualTo(3));
    }

    [TestCase("apnae", true)]
    [TestCase("apneaa", false)]
    [TestCase("obstrutive apnea", false)]
    [TestCase("Cough", false)]
    public void AMisspeltType_IsRefused(string type, bool isReference) =>
        Assert.That(
            () => Types(Write("events.csv", Events + $"{type},0,10\n"), isReference),
            Throws.TypeOf<InputException>().With.Message.Contains("events.csv:2")
        );

    [Test]
    public void AUsersLabels_WinOverEventsStagesAndPositions()
    {
        string path = Write("n.csv", Scoring + "5,20,S\n40,20,Apnea\n70,2,Snore\n90,2,Left\n");
        const string Labels = "s=snore,APNEA=hypopnea,Snore=ignore,left=postural-shift";
        Assert.That(Types(path, labels: Labels), Is.EqualTo("Snore Hypopnea PosturalShift"));
        Assert.That(warnings, Is.Empty);
    }

    [TestCase("", "{ \"Resp A\": apnea, unsure: hypopnea }")]
    [TestCase("", "\"Resp A=apnea,Unsure=hypopnea\"")]
    [TestCase("event_labels: { Resp A: apnea, Unsure: ignore }\n", "Unsure=hypopnea")]
    public void EventLabels_ReachBothSides_AndTheRestReachesTheResults(string shared, string own)
    {
        Run($"{shared}recordings: [{{ reference: psg/night.csv, findings: device, event_labels: {own} }}]").Succeeded();
        Assert.That(
            File.ReadAllText(At("out/results.json")),
            Does.Contain("psg/night.csv: ignored the labels 'Cough' (1).").And.Contain("events.csv: ignored the labels 'artifact' (1).")
        );
    }

    [TestCase("event_labels:\n  A: apnea\n  B: hypopnia", "s.yaml:4", "Did you mean 'hypopnea'")]
    [TestCase("event_labels: A=apnea,a=snore", "s.yaml:2", "two meanings")]
    [TestCase("event_labels: apnea", "s.yaml:2", "expected pairs")]
    [TestCase("event_labels: [apnea]", "s.yaml:2", "found a list")]
    public void BadEventLabels_AreRefusedAtTheirLine(string yaml, string place, string reason) =>
        Run($"{yaml}\nrecordings: [{{ reference: psg/night.csv, findings: device }}]").IsRefused(place, reason);

    [Test]
    public void EventLabels_NeedRecordings() =>
        Assert.That(() => Scenario.Parse("name: s\nevent_labels: A=apnea"), Throws.TypeOf<InputException>());
}
