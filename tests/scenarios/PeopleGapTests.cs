using System.Text.Json.Nodes;
using SleepBench.Reports;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Realism;

namespace SleepBench.Tests.Scenarios;

internal sealed class PeopleGapTests : WithScratch
{
    private static readonly string[] SleepAndWake =
        ["sleep_wake.accuracy", "sleep_wake.kappa", "sleep_wake.recall", "sleep_wake.specificity"];

    private static string SetAside(string cohort, string labels)
    {
        string folder = Need.Data(cohort);
        var thirds = CohortSplit.Thirds(Directory.GetFiles(folder, "*.beats.csv.gz").Select(path => Path.GetFileName(path).Split('.')[0]));
        var people = thirds.Keys.Where(one => thirds[one] == 0);
        return Recordings(people.Select(one => ($"{folder}/{one}.beats.csv.gz", $"{folder}/{one}.{labels}.csv")));
    }

    private static string Recordings(IEnumerable<(string Signals, string Reference)> files) =>
        "name: real\nrecordings:\n"
        + string.Concat(files.Select(one => $"  - {{ signals: '{one.Signals}', reference: '{one.Reference}' }}\n"));

    private static string Shipped(string name) => File.ReadAllText(Path.Combine(Need.Root, $"scenarios/suites/realism/{name}.yaml"));

    private static IEnumerable<PeopleGap> Measure(
        string sensor,
        string detectors,
        string people,
        string real,
        string simulated,
        string[] metrics,
        int firstEdition = 1
    )
    {
        IReadOnlyList<DetectorResult> Run(string yaml) =>
            ScenarioRunner.Run([Scenario.Parse($"{yaml}\ndetectors: [{detectors}]")]).Scenarios[0].Detectors;
        var recorded = Run(real);
        Assert.That(recorded.SelectMany(detector => detector.TrainingPeople), Is.Empty);
        static double Pooled(DetectorResult detector, string metric) => Math.Round(detector.Metrics[metric].Pooled!.Value, 3);
        return from edition in Enumerable.Range(firstEdition, 3 - firstEdition)
               from pair in Run(Invariant($"{simulated}\nedition: {edition}\nsensors: [{sensor}]")).Zip(recorded)
               from metric in metrics
               let type = pair.First.Name
               select new PeopleGap(edition, sensor, metric, type, people, Pooled(pair.First, metric), Pooled(pair.Second, metric));
    }

    private (JsonNode Detectors, string Page) Run(string yaml)
    {
        Tool.Run("run", Write("a.yaml", "name: a\nduration: 1h\n" + yaml), "--out", At("out")).Succeeded();
        var scenario = JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!;
        return (scenario["detectors"]!, File.ReadAllText(At("out/report.html")));
    }

    [Test]
    [Category("Slow")]
    public void TheShippedGaps_AreThoseOfTodaysSimulatorAndDetectors()
    {
        string[] beds = ["loadcell-0", "loadcell-1", "film", "force-a", "force-voiced"];
        List<PeopleGap> gaps =
        [
            .. Measure(
                "beats",
                "heart",
                "30 patients of a sleep clinic (cgmh)",
                SetAside("cgmh", "epochs"),
                Shipped("clinic"),
                ["stages.kappa", "stages.accuracy", .. SleepAndWake]
            ),
            .. Measure(
                "beats",
                "heart",
                "19 people with no apnea or severe apnea (hugcdn)",
                SetAside("hugcdn", "minutes"),
                Shipped("screening"),
                ["apnea.minute_sensitivity", "apnea.specificity"]
            ),
            .. Measure(
                "wrist",
                "wrist, van-hees, hdcza",
                "one child for 13 nights, with brief awakenings labelled as sleep (kaggle)",
                Recordings([(Need.Data("kaggle/series.csv.gz"), Need.Data("kaggle/series.events.csv"))]),
                "name: a\nsubjects: 20\nstart: 2026-03-02T12:00\nduration: 3d\nsleeper: { profile: child }",
                [.. SleepAndWake, "events.ap"]
            ),
            .. Measure(
                "piezo",
                "bed",
                "3 people on 3 kinds of sensor, who shaped the detector (bcg)",
                Recordings(beds.Select(name => (Need.Data($"bcg/{name}.csv.gz"), Need.Data($"bcg/{name}.pulse.csv")))),
                "name: a\nsubjects: 20\nduration: 30m",
                ["heart_rate.mae", "heart_rate.coverage"]
            ),
            .. Measure(
                "spo2",
                "oximetry",
                "19 people with no apnea or severe apnea (hugcdn)",
                SetAside("hugcdn", "minutes").Replace(".beats.", ".spo2.", StringComparison.Ordinal),
                Shipped("screening"),
                ["apnea.minute_sensitivity", "apnea.specificity"],
                firstEdition: 2
            ),
        ];
        string made = Path.Combine(AppContext.BaseDirectory, PeopleGap.FileName);
        File.WriteAllText(made, SleepBench.Recordings.Storage.Json.Text(gaps));
        static bool AreAlike(PeopleGap one, PeopleGap other) =>
            one with { Simulated = other.Simulated, Recorded = other.Recorded } == other
            && Math.Abs(one.Simulated - other.Simulated) + Math.Abs(one.Recorded - other.Recorded) < 0.005;
        Assert.That(PeopleGap.Measured, Is.EqualTo(gaps).Using<PeopleGap>(AreAlike), $"Copy {made} to reports/Results");
    }

    [TestCase("stages.kappa", 0.6, 0.45, "0.150 worse on people")]
    [TestCase("heart_rate.mae", 0.9, 0.6, "0.30 better on people")]
    public void AGap_SaysWhichWayItGoes(string metric, double simulated, double recorded, string words) =>
        Assert.That(new PeopleGap(2, "", metric, "", "", simulated, recorded).InBrief(), Is.EqualTo(words));

    [Test]
    public void ASimulatedFigure_HasTheGapOfItsSensorAndEdition_OrSaysThatThereIsNone([Values(1, 2)] int edition)
    {
        var (detectors, page) = Run(Invariant($"edition: {edition}\nsensors: [wrist, piezo]\ndetectors: [van-hees, sadeh, bed, heart]"));
        const string accuracy = "sleep_wake.accuracy";
        string? Of(int index, string metric, string key) => detectors[index]!["people_gaps"]![metric]?[key]!.ToString();
        Assert.That((Of(0, accuracy, "detector"), Of(1, accuracy, "detector")), Is.EqualTo(("van-hees", "wrist")));
        Assert.That(Of(2, "heart_rate.mae", "sensor"), Is.EqualTo("piezo"));
        Assert.That(Of(2, "heart_rate.mae", "edition"), Is.EqualTo(Invariant($"{edition}")));

        // What was measured from an ECG's beats says nothing of a bed's.
        Assert.That((Of(2, accuracy, "sensor"), Of(3, accuracy, "sensor")), Is.EqualTo(((string?)null, (string?)null)));
        Assert.That(page, Does.Contain(PeopleGap.Unchecked).And.Contain("The gaps to real people"));
    }
}
