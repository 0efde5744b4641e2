using System.Text.Json.Nodes;
using SleepBench.Fitting;
using SleepBench.Reports.Scoring;
using SleepBench.Simulator.Models;

namespace SleepBench.Tests.Simulator;

internal sealed class PsgScorerTests : WithScratch
{
    private const string Nights = "name: a\nsubjects: 4\ndetectors: [van-hees]\n";

    // The mean over nights and pairs of scorers.
    private static double Kappa(IEnumerable<List<Hypnogram>> nights) =>
        (
            from scorings in nights.Select(night => night.ConvertAll(PsgScorer.EpochsOf))
            from first in Enumerable.Range(0, scorings.Count)
            from second in Enumerable.Range(0, first)
            let pairs = scorings[first].Zip(scorings[second], (one, other) => (one.Fold(4), other.Fold(4), 1L))
            select new ConfusionMatrix(4, pairs.Where(pair => pair.Item1 != Stage.Unscored && pair.Item2 != Stage.Unscored)).Kappa
        ).Average()!.Value;

    private JsonNode Run(string more)
    {
        Tool.Run("run", Write("a.yaml", Nights + more), "--out", At("out")).Succeeded();
        return JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!;
    }

    [Test]
    [Category("Slow")]
    public void OnNightsSetAside_SimulatedScorersDisagreeAsMuchAsRealOnes()
    {
        string folder = Need.Data("hypnograms");
        List<ScoredNight> nights =
            [.. RealHypnograms.Dreem(folder, "healthy").Part(true), .. RealHypnograms.Dreem(folder, "apnea").Part(true)];
        List<Hypnogram> Rescored(ScoredNight night)
        {
            var (truth, random) = (Consensus.Of(night.Scorings), new RandomStream(1, night.Person));
            return night.Scorings.ConvertAll(_ => PsgScorer.Score(truth, [truth.Extent], random));
        }

        var (real, simulated) = (Kappa(nights.Select(night => night.Scorings)), Kappa(nights.Select(Rescored)));
        Assert.That(simulated, Is.EqualTo(real).Within(0.05));
        string published = Invariant($"{simulated:F2}, and the real ones at {real:F2}");
        Assert.That(Manual.Section("docs/simulator.md", "simulated-scorers"), Does.Contain(published));
    }

    [Test]
    public void Scorers_ChangeTheStagesOfTheNightsAlone_AndNoSample()
    {
        const string days = "duration: 1d\nstart: 2026-03-02T12:00\n";
        var (plain, scored) = (Simulate.Recording(days), Simulate.Recording(days + "psg_scorers: 1"));
        Assert.That(Simulate.Bits(scored.Samples()), Is.EqualTo(Simulate.Bits(plain.Samples())));
        var (truth, calls) = (PsgScorer.EpochsOf(plain.Truth().Hypnogram!), PsgScorer.EpochsOf(scored.Truth().Hypnogram!));
        var wrong = Enumerable.Range(0, truth.Count).Where(epoch => truth[epoch] != calls[epoch]).ToList();
        Assert.That(wrong, Has.Count.InRange(20, 350));
        Assert.That(wrong.Select(epoch => plain.Truth().InBed.CoveredS(new Interval(30 * epoch, 30 * (epoch + 1)))), Has.All.EqualTo(30));
    }

    [Test]
    public void MoreScorers_RaiseTheCeiling()
    {
        double Ceiling(int scorers) => Run(Invariant($"psg_scorers: {scorers}"))["ceiling"]!["stages.kappa"].Number();
        var (one, five) = (Ceiling(1), Ceiling(5));
        Assert.That(one, Is.InRange(0.7, 0.92));
        Assert.That(five, Is.InRange(one + 0.03, 0.99));
        Assert.That(File.ReadAllText(At("out/report.html")), Does.Contain("one that gives the true stages"));
        Assert.That(Run("")["ceiling"], Is.Null);
    }

    [Test]
    public void TheExportedScorings_MakeAStudyWhoseConsensusIsTheTruthFolders()
    {
        Tool.Run("simulate", Write("a.yaml", "name: a\nduration: 3h\npsg_scorers: 3"), "--out", At("night")).Succeeded();
        const string study = """
            name: study
            recordings:
              - { reference: night/s001/truth/scorers.csv, scorers: [scorer_1, scorer_2, scorer_3], findings: night/s001/truth/epochs.csv }
            """;
        Tool.Run("run", Write("study.yaml", study), "--out", At("out")).Succeeded();
        var scenario = JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!;
        Assert.That(scenario["detectors"]![0]!["metrics"]!["stages.kappa"]!["pooled"].Number(), Is.EqualTo(1));
        Assert.That(scenario["human_ceiling"]!["stages.kappa"].Number(), Is.InRange(0.5, 0.95));
        Assert.That((string?)scenario["evidence"], Is.EqualTo("simulated"));
    }
}
