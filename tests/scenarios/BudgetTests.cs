using System.Text.Json.Nodes;
using System.Xml.Linq;
using SleepBench.Reports;
using SleepBench.Reports.Comparing;

namespace SleepBench.Tests.Scenarios;

internal sealed class BudgetTests : WithScratch
{
    // A megabyte a minute.
    private const string Leak = "if t % 60 == 0: kept.append(b'x' * 1000000)";

    private Outcome Run(string name, string program, string gates, params string[] flags)
    {
        Write("live.py", program);
        return Tool.Run(["run", Write("s.yaml", LiveScript.Scenario(gates, ", step: 30s")), "--out", At(name), "--keep", "none", .. flags]);
    }

    private JsonNode Used(string name) => JsonNode.Parse(File.ReadAllText(At($"{name}/budgets.json")))!["programs"]![0]!;

    [Test]
    [Category("Slow")]
    public void ALeak_FailsItsGate_AndNoFigureOfTheMachineEntersTheResults()
    {
        const string Gates = "{ metric: budget.memory_growth, max: 10 }, { metric: budget.memory, max: 50 }";
        Run("sound", LiveScript.Late(), Gates).Succeeded();
        var run = Run("leaky", LiveScript.Late(Leak), Gates);
        Assert.That(run.Exit, Is.EqualTo(1));
        Assert.That(Used("leaky")["growth_mb_per_hour"].Number(), Is.EqualTo(60).Within(5));
        Assert.That(Used("leaky")["peak_mb"].Number() - Used("sound")["peak_mb"].Number(), Is.EqualTo(60).Within(5));
        var results = JsonNode.Parse(File.ReadAllText(At("leaky/results.json")))!;
        Assert.That(
            ((string)results["verdict"]!, results["scenarios"]![0]!["gates"]![0]!["value"]),
            Is.EqualTo(("failed", (JsonNode?)null))
        );
        Run("again", LiveScript.Late(Leak + "; kept.append(b'x' * 99999)"), Gates);
        Assert.That(File.ReadAllText(At("again/results.json")), Is.EqualTo(File.ReadAllText(At("leaky/results.json"))));
    }

    [Test]
    [Category("Slow")]
    public void ABuildThatTakesMoreMemory_IsWorseThanItsBaseline()
    {
        Run("old", LiveScript.Late(), "").Succeeded();
        var run = Run("new", LiveScript.Late(Leak), "", "--baseline", At("old"), "--tolerance", "budget.cpu=1000");
        Assert.That((run.Exit, run.Out.Contains("worse on 'budget.memory'")), Is.EqualTo((1, true)), run.Out);
        Assert.That(Tool.Run("compare", At("old"), At("new"), "--metric", "budget.memory", "--out", At("c")).Exit, Is.EqualTo(1));
        File.Delete(At("old/budgets.json"));
        Assert.That(
            Tool.Run("compare", At("old"), At("new"), "--out", At("c")).Error,
            Does.Contain("CPU time and memory are not compared")
        );
    }

    // The child counts its own time, so a busy machine changes nothing.
    [Test]
    [Category("Slow")]
    public void TheTimeAndMemoryOfAChild_AreCounted_AndGoInJUnit()
    {
        Write("child.py", "import time\nheld = b'x' * 100_000_000\nwhile time.process_time() < 0.5: pass");
        Write(
            "detect.sh",
            $"{LiveScript.Python} -S child.py\nprintf 'start_s,duration_s,stage\\n0,3600,sleep\\n' > $2/epochs.csv\nsleep 0.1"
        );
        string yaml = "name: s\nduration: 1h\ndetectors: [{ name: mine, command: [sh, detect.sh, \"{input}\", \"{output}\"] }]";
        Tool.Run("run", Write("s.yaml", yaml + "\ngates: [{ metric: budget.cpu, max: 100 }]"), "--out", At("out")).Succeeded();
        Assert.That(Used("out")["cpu_s"].Number(), Is.InRange(0.45, 1));
        Assert.That(Used("out")["peak_mb"].Number(), Is.InRange(100, 130));
        Assert.That(
            (double)XDocument.Load(At("out/junit.xml")).Root!.Attribute("time")!,
            Is.EqualTo(Used("out")["cpu_s"].Number()).Within(0.001)
        );
    }

    [Test]
    [Category("Slow")]
    public void AChildThatWasLeftToItself_IsCountedToo()
    {
        Write("child.py", "import time\nheld = b'x' * 100_000_000\nwhile time.process_time() < 0.5: pass\nopen('done', 'w')");
        string start =
            $"os.system('{LiveScript.Python} -S child.py >/dev/null 2>&1 &')\n"
            + "while not os.path.exists('done'): time.sleep(0.01)\ntime.sleep(0.1)";
        Run("out", LiveScript.Late(atTheEnd: start), "").Succeeded();
        Assert.That(Used("out")["cpu_s"].Number(), Is.GreaterThan(0.4));
        Assert.That(Used("out")["peak_mb"].Number(), Is.GreaterThan(100));
    }

    [Test]
    [Category("Slow")]
    public void OneLargeRelease_HidesNoLeak()
    {
        Run("out", LiveScript.Late($"buffer = b'x' * 80_000_000 if t == 30 else buffer if t < 1200 else None\n    {Leak}"), "").Succeeded();
        Assert.That(Used("out")["growth_mb_per_hour"].Number(), Is.EqualTo(60).Within(8));
    }

    [Test]
    public void ABuiltInDetector_PassesNoBudget() =>
        Assert.That(
            Tool.Run(
                "run",
                Write("s.yaml", "name: s\nduration: 1h\ndetectors: [van-hees]\ngates: [{ metric: budget.memory, max: 9999 }]"),
                "--out",
                At("out"),
                "--keep",
                "none"
            ).Out,
            Does.Contain("never passes: only a detector with a 'command' is measured")
        );

    [TestCase(1, 100, 1.7, 119, "Same")]
    [TestCase(1, 100, 3, 100, "Worse")]
    [TestCase(1, 100, 1, 121, "Worse")]
    [TestCase(0.01, 2, 0.03, 6, "Same")]
    [TestCase(3, 100, 1, 100, "Better")]
    public void AChange_MustPassBothARatioAndASize(double cpuS, double mb, double newCpuS, double newMb, string expected)
    {
        static StoredRun Run(double cpuS, double mb) =>
            new(
                "SleepBench",
                1,
                "",
                Verdict.Passed,
                [new("s", 1, Evidence.Simulated, [], [new("mine", null, new Dictionary<string, StoredSummary>(), []) { Type = "command" }])]
            )
            {
                Budgets = new("", [new("s", "mine", [new("n", "p", new Usage(3600, 1, cpuS, mb))])], []),
            };
        Assert.That(
            BudgetChanges.Of(Run(cpuS, mb), Run(newCpuS, newMb), new(), []).Max(one => one.Verdict).ToString(),
            Is.EqualTo(expected)
        );
    }
}
