using System.Text.Json.Nodes;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Scenarios;

internal sealed class ExploringTests : WithScratch
{
    private const string Offset =
        "name: offset\nsubjects: 4\nduration: 1d\nfaults: [{ type: offset, sensor: wrist, value: 0 }]\ndetectors: "
        + "[cole-kripke-compact]\ngates: [{ metric: sleep_wake.recall, min: 0.03 }]\n";

    private JsonNode Sweep(params string[] flags)
    {
        Tool.Run(["sweep", Write("s.yaml", Offset), "--out", At("out"), .. flags]).Succeeded();
        return JsonNode.Parse(File.ReadAllText(At("out/sweep.json")))!;
    }

    private int ExitAt(string value) =>
        Tool.Run("run", Write("one.yaml", Offset.Replace("value: 0", $"value: {value}")), "--out", At("one")).Exit;

    [Test]
    [Category("Slow")]
    public void TheBreakingPoint_IsWhereARunStartsToFail()
    {
        var found = Sweep("--vary", "faults.offset.value=0..0.002:3", "--refine", "6")["breaks"]![0]!;
        var (pass, fail) = ((string)found["last_pass"]!, (string)found["first_fail"]!);
        Assert.That((ExitAt(pass), ExitAt(fail)), Is.EqualTo((0, 1)));
        Assert.That(
            double.Parse(fail, System.Globalization.CultureInfo.InvariantCulture)
                - double.Parse(pass, System.Globalization.CultureInfo.InvariantCulture),
            Is.EqualTo(0.001 / 64).Within(1e-8)
        );
    }

    [Test]
    [Category("Slow")]
    public void AGrid_HasEveryPoint_AndAHeatMap()
    {
        Assert.That(
            Sweep("--vary", "faults.0.value=0,1", "--vary", "sleeper.profile=child,apnea", "--refine", "0")["points"]!
                .AsArray()
                .Select(point => point!["values"]!.ToJsonString()),
            Is.EqualTo(["""["0","child"]""", """["1","child"]""", """["0","apnea"]""", """["1","apnea"]"""])
        );
        Assert.That(File.ReadAllText(At("out/sweep.html")), Does.Contain("darker is worse"));
        Assert.That(File.ReadAllText(At("out/sweep.csv")), Does.StartWith("faults.0.value,sleeper.profile,verdict,detector,metric,mean,"));
    }

    [TestCase("faults.nois.sd=0,1", "Did you mean 'noise'")]
    [TestCase("faults.7.sd=0,1", "unknown item of faults")]
    [TestCase("sleeper.agi=0,1", "Did you mean 'ahi'")]
    [TestCase("sleeper.ahi=0..5", "FROM..TO:COUNT")]
    public void ABadAxis_IsRefused(string axis, string saying) =>
        Tool.Run("sweep", Write("s.yaml", Offset), "--vary", axis, "--out", At("out")).IsRefused(saying);

    [Test]
    [Category("Slow")]
    public void AHunt_ShrinksToTheOneFaultThatMatters()
    {
        string scenario = Write(
            "s.yaml",
            "name: hunted\nduration: 16h\nfaults: [{ type: quantization, sensor: wrist, step: 0.0001 }, { type: noise, sensor: wrist, "
                + "sd: 0.5 }, { type: clock-drift, ppm: 1 }]\ndetectors: [van-hees]\ngates: [{ metric: sleep_wake.recall, min: 0.5 }]"
        );
        Assert.That(Tool.Run("run", scenario, "--until-fail", "0s", "--out", At("out")).Exit, Is.EqualTo(1));
        var smallest = Scenario.LoadOne(At("out/failure.yaml")).Settings;
        Assert.That((smallest.Faults.Single().Type, smallest.Duration.TotalHours < 4), Is.EqualTo(("noise", true)));
        Assert.That(Tool.Run("run", At("out/failure.yaml"), "--out", At("again")).Exit, Is.EqualTo(1));
    }

    [Test]
    public void AHuntWhoseTimeIsUp_KeepsItsFailureUnshrunk()
    {
        const string Gate = "gates: [{ metric: sleep_wake.kappa, min: 0.2 }]";
        string scenario = Write("s.yaml", "name: s\nduration: 1d\ndetectors: [always-sleep]\n" + Gate);
        var hunt = Tool.Run("run", scenario, "--until-fail", "0.001s", "--out", At("out"));
        Assert.That((hunt.Exit, Scenario.LoadOne(At("out/failure.yaml")).Settings.Duration.TotalHours), Is.EqualTo((1, 24.0)));
        Assert.That(hunt.Error, Does.Contain("the time ran out"));
    }

    [Test]
    public void AHuntThatFindsNothing_SaysHowOftenItTried() =>
        Assert.That(
            Tool.Run(
                    "run",
                    Write(
                        "s.yaml",
                        "name: safe\ndetectors: [always-sleep]\ngates: [{ metric: sleep_wake.recall, min: 0.5, min_coverage: 0.1 }]"
                    ),
                    "--until-fail",
                    "0s",
                    "--out",
                    At("out")
                )
                .Succeeded()
                .Out,
            Does.Contain("No gate failed in 1 draw")
        );

    [Test]
    public void AFailureWithoutFaults_ShrinksOnlyToANightThatCanBePassed()
    {
        string scenario = Write("s.yaml", "name: s\nduration: 1d\ndetectors: [van-hees]\ngates: [{ metric: sleep_wake.kappa, min: 0.2 }]");
        Assert.That(Tool.Run("run", scenario, "--until-fail", "0s", "--detector", "always-sleep", "--out", At("out")).Exit, Is.EqualTo(1));
        Tool.Run("run", At("out/failure.yaml"), "--out", At("fixed")).Succeeded();
    }

    [Test]
    public void ASweepOfTheSeed_IsRefusedBesideASeed() =>
        Tool.Run("sweep", "smoke/one-night", "--vary", "seed=1,2", "--seed", "5", "--out", At("out")).IsRefused("cannot vary");

    [Test]
    public void AFaultThatTheScenarioLacks_IsAdded() =>
        Assert.That(
            Sweep("--vary", "faults.noise.sd=0,0.1", "--refine", "0")["points"]!
                .AsArray()
                .Select(point => point!["detectors"]!.ToJsonString()),
            Is.Unique
        );
}
