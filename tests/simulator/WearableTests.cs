using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Formats;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Running;
using static SleepBench.Tests.Simulator.Simulate;

namespace SleepBench.Tests.Simulator;

internal sealed class WearableTests : WithScratch
{
    private const string Worn = "ppg, spo2, ecg, airflow";

    // A pause from 120 to 150 s, in calm sleep.
    private static Dictionary<string, List<float>> Paused(string kind, string sleeper = "") =>
        Recording(
                $"duration: 5m\nsensors: [belt, {Worn}]\nsleeper: {{ {Calm}, ahi: 0, {sleeper} }}\n"
                    + "wearable: { resolution: 0.1, update: 1s }\n"
                    + $"script: [{InN2}, {{ at: 2m, event: {kind}, duration: 30s }}]"
            )
            .ByName();

    private static double Sd(List<float> samples, double rateHz, double fromS, double toS) =>
        samples[(int)(fromS * rateHz)..(int)(toS * rateHz)].Select(value => (double)value).Sd();

    [Test]
    public void AddingThem_ChangesNoOtherSensorsBytes_NorEachOthers()
    {
        const string night = "duration: 10m\nsleeper: { profile: apnea }\npartner: {}\nbed: { piezo_rate_hz: 100 }\n";
        string[] all = Bits(Recording($"{night}sensors: {AllSensors}", chunkS: 5).Samples());
        string others = string.Join(", ", SensorNames.Except(Worn.Split(", ")));
        var apart = Worn.Split(", ").Prepend(others).SelectMany(own => Bits(Recording($"{night}sensors: [{own}]").Samples()));
        Assert.That(all, Is.EqualTo(apart));
    }

    [TestCase("apnea", 0, 0.1, true)]
    [TestCase("central-apnea", 0, 0.1, false)]
    [TestCase("hypopnea", 0.25, 0.7, true)]
    public void FlowAndEffort_TellThePausesApart(string kind, double leastFlow, double mostFlow, bool hasEffort)
    {
        var night = Paused(kind);
        Assert.That(Sd(night["airflow"], 25, 123, 149) / Sd(night["airflow"], 25, 30, 110), Is.InRange(leastFlow, mostFlow));
        double[] effort = BandPass.Apply(night["belt"], 20, 0.15, 0.5);
        Assert.That(effort[(126 * 20)..(144 * 20)].Sd() / effort[(30 * 20)..(110 * 20)].Sd() > 0.15, Is.EqualTo(hasEffort));
    }

    [Test]
    public void TheOxygen_FallsLate_AndAsFarAsThePersonDoes()
    {
        (int NadirS, double Points) Fall(string sleeper)
        {
            var percent = Paused("apnea", $"spo2_baseline: 96, {sleeper}")["spo2"];
            float nadir = percent[130..220].Min();
            return (percent.IndexOf(nadir, 130), percent[120..135].Max() - nadir);
        }

        var (usual, late) = (Fall("desaturation: 1.5, circulation_delay: 15s"), Fall("desaturation: 1.5, circulation_delay: 35s"));
        Assert.That(new[] { usual.NadirS, late.NadirS }, Is.EqualTo([165, 185]).Within(4));
        Assert.That(usual.Points, Is.GreaterThan(4));
        Assert.That(Fall("desaturation: 0.3").Points, Is.LessThan(2.5));
    }

    [Test]
    public void ThePulse_ShrinksAtTheArousal()
    {
        List<float> pulse = [.. BandPass.Apply(Paused("apnea")["ppg"], 50, 0.7, 8).Select(value => (float)value)];
        Assert.That(Sd(pulse, 50, 154, 160), Is.LessThan(0.8 * Sd(pulse, 50, 135, 149)));
    }

    [TestCase("ectopics_per_hour: 300")]
    [TestCase("heart_rhythm: atrial-fibrillation")]
    public void TheEcg_HasAnRWaveAtEachTrueBeat(string heart)
    {
        var night = Recording($"duration: 3m\nsensors: [ecg]\nsleeper: {{ {Calm}, {heart} }}\nscript: [{InN2}]");
        var peaks = new RPeaks(200);
        peaks.Write([.. night.Samples()[0]]);
        var (foundS, trueS) = (peaks.Finish(), night.Truth().Body!.BeatsS!);
        Assert.That(trueS.Skip(2).SkipLast(2).Select(timeS => foundS.Min(other => Math.Abs(other - timeS))), Is.All.LessThan(0.008));
        Assert.That(foundS, Has.Count.EqualTo(trueS.Count).Within(2));
    }

    [Test]
    [Category("Slow")]
    public void EveryHypopnea_MeetsTheUsualRule_AndTheStrictOneDropsSome()
    {
        BodyFindings Truth(string rule) => TruthOf($"duration: 3h\nsleeper: {{ ahi: 30, desaturation: 0.8 }}\n{rule}").Body!;
        static int Count(BodyFindings body, BodyEventType type) => body.Events!.Count(one => one.Type == type);
        var (all, usual, strict) = (Truth(""), Truth("hypopnea_rule: 3"), Truth("hypopnea_rule: 4"));
        Assert.That(usual.Events, Is.EqualTo(all.Events));
        Assert.That(Count(strict, BodyEventType.Hypopnea), Is.InRange(1, Count(all, BodyEventType.Hypopnea) - 3));
        Assert.That(Count(strict, BodyEventType.Apnea), Is.EqualTo(Count(all, BodyEventType.Apnea)));
        Assert.That(strict.ApneaMinutes!.Count(call => call == true), Is.LessThan(all.ApneaMinutes!.Count(call => call == true)));
    }

    // Four hypopneas: with a fall of 5, with a fall of 3, with an arousal, and with nothing.
    [TestCase(null, "100 300 500 700")]
    [TestCase(3, "100 300 500")]
    [TestCase(4, "100")]
    public void ARealScoring_IsHeldToTheRule(int? rule, string kept)
    {
        static string Event(string name, int startS, string more = "") =>
            Invariant($"<ScoredEvent><Name>{name}</Name><Start>{startS}</Start><Duration>20</Duration>{more}</ScoredEvent>");
        static string Fall(int startS, int nadir) =>
            Event("SpO2 desaturation", startS, Invariant($"<SpO2Nadir>{nadir}</SpO2Nadir><SpO2Baseline>96</SpO2Baseline>"));
        string events = string.Concat(((int[])[100, 300, 500, 700]).Select(startS => Event("Hypopnea", startS)));
        events += Fall(120, 91) + Fall(320, 93) + Event("Arousal|Arousal ()", 521);
        var files = new FindingsFiles(Write("a.xml", $"<PSGAnnotation>{events}</PSGAnnotation>"), new ReadOptions(), isReference: true);
        var ruled = HypopneaRule.Apply(files.For(files.Names[0], files.AnchorOf(files.Names[0]), StepNumbers.FromZero), rule);
        Assert.That(string.Join(' ', EventKind.Pauses.In(ruled.Body).Select(one => one.Time.StartS)), Is.EqualTo(kept));
        Assert.That(ruled.Notes, Is.Empty);
    }

    [TestCase("23:00:14", "23:00:34", 20)]
    [TestCase("23:00:29", "23:00:32", 3)]
    public void AnArtefactInAScoredEpoch_IsNoStage(string from, string to, int lengthS)
    {
        string path = Write(
            "events.csv",
            "Heure de début,Heure de fin,Événement,Durée,\n[],[],[],[s],\n25/07/2018 23:00:00,25/07/2018 23:00:30,N2,30,\n"
                + $"25/07/2018 {from},25/07/2018 {to},Artefact,{lengthS},\n25/07/2018 23:00:30,25/07/2018 23:01:00,N2,30,\n"
        );
        var files = new FindingsFiles(path, new ReadOptions(), isReference: true);
        var night = files.For(files.Names[0], files.AnchorOf(files.Names[0]), StepNumbers.FromZero);
        Assert.That(night.Minutes(Stage.N2), Is.EqualTo(1));
    }

    [Test]
    public void ANoxturnalScoring_HasItsDesaturationsAndArousals_ButNoDepths()
    {
        var files = new FindingsFiles(Need.Data("noxturnal/events_2.csv"), new ReadOptions(), isReference: true);
        var night = files.For(files.Names[0], files.AnchorOf(files.Names[0]), StepNumbers.FromZero);
        Assert.That(EventKind.LaterTypes.Select(type => night.Body!.Events!.Count(one => one.Type == type)), Is.EqualTo([191, 76]));
        int Hypopneas(int rule) => HypopneaRule.Apply(night, rule).Body!.Events!.Count(one => one.Type == BodyEventType.Hypopnea);
        Assert.That(Hypopneas(3), Is.EqualTo(70), "of 89, as counted from the file with Python");
        Assert.That(Hypopneas(4), Is.LessThanOrEqualTo(Hypopneas(3)));
        Assert.That(HypopneaRule.Apply(night, 4).Notes, Has.One.Contain("how deep"));
    }

    [Test]
    [Category("Slow")]
    public void APersonsNights_DifferLessThanPeopleDo()
    {
        var scenario = Scenario.Parse("name: a\nsubjects: 8\nnights: 2\nduration: 4h\nsleeper: { ahi_range: [0, 60] }");
        var people = SimulatedSubjects
            .Of(scenario, _ => { }, default)
            .GroupBy(night => night.Subject, night => night.WithoutSensors(1).Truth())
            .Select(own => own.Select(truth => EventKind.Pauses.In(truth.Body).Count / (4 - (truth.Minutes(Stage.Wake) / 60))).ToList())
            .ToList();
        double within = people.Select(ahi => (ahi[0] - ahi[1]) / Math.Sqrt(2)).Rms();
        Assert.That(within, Is.InRange(2, 0.6 * people.Select(ahi => ahi.Average()).Sd()));
    }

    [Test]
    [Category("Slow")]
    public void EveryFormat_AndTheSerialLink_GiveTheSameFindings()
    {
        const string fault = "faults: [{ type: probe-off, start: 5m, duration: 1m }]";
        string yaml = Write("a.yaml", $"name: a\nduration: 20m\nsleeper: {{ ahi: 40 }}\nscript: [{InN2}]\nsensors: [{Worn}]\n{fault}");
        string Found(string format)
        {
            Tool.Run("simulate", yaml, "--format", format, "--out", At(format)).Succeeded();
            Tool.Run("detect", At($"{format}/s001"), "--detector", "oximetry", "--out", At($"{format}-found")).Succeeded();
            return File.ReadAllText(At($"{format}-found/events.csv")) + File.ReadAllText(At($"{format}-found/indices.csv"));
        }

        Assert.That(new[] { Found("csv"), Found("edf"), Found("raw") }, Is.All.EqualTo(Found("parquet")).And.All.Contain("desaturation"));
        string Figures(string via)
        {
            var run = ScenarioRunner.Run([Scenario.Parse($"{File.ReadAllText(yaml)}\nvia: {via}\ndetectors: [oximetry, heart]")]);
            var (oximetry, heart) = (run.Scenarios[0].Detectors[0].Metrics, run.Scenarios[0].Detectors[1].Metrics);
            return Invariant($"{oximetry["desaturation.f1"].Pooled} {oximetry["t90.bias"].Pooled} {heart["heart_rate.mae"].Pooled:F3}");
        }

        Assert.That(Figures("serial"), Is.EqualTo(Figures("direct")));
    }
}
