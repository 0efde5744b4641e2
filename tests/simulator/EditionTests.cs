using System.Text.Json.Nodes;

namespace SleepBench.Tests.Simulator;

internal sealed class EditionTests : WithScratch
{
    private const string Judged =
        "name: a\nsubjects: 3\nduration: 2h\ndetectors: [van-hees]\ngates: [{ metric: sleep_wake.accuracy, min: 0.3 }]\n";

    private Outcome Run(string more, string folder, params string[] flags) =>
        Tool.Run(["run", Write("a.yaml", Judged + more), "--out", At(folder), .. flags]);

    private JsonNode Results(string folder) => JsonNode.Parse(File.ReadAllText(At(folder + "/results.json")))!;

    [Test]
    public void NamingTheFirstEdition_KeepsTheReleasedBaseline()
    {
        string stored = Path.Combine(Need.Root, "tests/stored");
        string scenario = Write("a.yaml", File.ReadAllText(Path.Combine(stored, "scenario-1.yaml")) + "edition: 1\n");
        var outcome = Tool.Run("run", scenario, "--baseline", Path.Combine(stored, "results-1.json"), "--out", At("out")).Succeeded();
        Assert.That(outcome.Out, Does.Contain("The same as the baseline"));
        Assert.That(Results("out")["edition"].Number(), Is.EqualTo(1));
    }

    [Test]
    public void ARun_PlaysItsBaselinesEdition()
    {
        Run("", "old", "--edition", "1").Succeeded();
        Assert.That(Run("", "new", "--baseline", At("old")).Succeeded().Out, Does.Contain("The same as the baseline"));
        Assert.That(Results("new")["scenarios"]![0]!["edition"].Number(), Is.EqualTo(1));
    }

    [Test]
    public void AScenarioWithoutTheKey_GetsTheNewest()
    {
        Run("", "out").Succeeded();
        Assert.That(Results("out")["edition"].Number(), Is.EqualTo(2));
    }

    [Test]
    public void AFailuresReplayLine_KeepsTheEditionThatItWasGiven()
    {
        string scenario = Write("a.yaml", Judged.Replace("min: 0.3", "min: 1"));
        Assert.That(Tool.Run("run", scenario, "--edition", "1", "--out", At("out")).Out, Does.Contain("--seed 1 --edition 1"));
    }

    [Test]
    public void AScenariosOwnEdition_Wins_AndCannotBeComparedWithAnother()
    {
        Run("edition: 1", "old").Succeeded();
        var outcome = Run("edition: 2", "new", "--baseline", At("old"));
        Assert.That((outcome.Exit, outcome.Error.Contains("edition 1 of the simulator and then in 2")), Is.EqualTo((2, true)));
    }

    [Test]
    public void ABaselineOfALaterEdition_IsRefused()
    {
        Run("", "old").Succeeded();
        Write("later.json", File.ReadAllText(At("old/results.json")).Replace("\"edition\": 2", "\"edition\": 9"));
        Run("", "new", "--baseline", At("later.json")).IsRefused("found edition 9");
    }

    [TestCase("edition: 3", "edition")]
    [TestCase("edition: 1\nsleeper: { heart_rhythm: paced }", "use edition: 2")]
    [TestCase("edition: 1\npartner: { beta_blocker: true }", "use edition: 2")]
    [TestCase("edition: 1\nsleeper: { age_years: 50 }", "use edition: 2")]
    [TestCase("edition: 1\nsleeper: { reading: 10m }", "use edition: 2")]
    [TestCase("sleeper: { profile: child, age_years: 50 }", "only adults")]
    [TestCase("sleeper: { reading: 2h }", "no time for the night")]
    [TestCase("sleeper: { heart_rhythm: paced, heart_variability: 2 }", "keeps one rate")]
    [TestCase("sleeper: { ahi: 0, ahi_spread: 1 }", "since ahi is 0")]
    public void AKeyThatCouldHaveNoEffect_IsRefused(string keys, string message) => Run(keys, "out").IsRefused(message);
}
