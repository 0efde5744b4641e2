using BenchmarkDotNet.Attributes;
using SleepBench.Reports;
using SleepBench.Scenarios;

namespace SleepBench.Benchmarks;

/// <summary>One person's week simulated, detected and scored on one core.</summary>
public class WristWeek
{
    [Params("van-hees", "hdcza", "sadeh")]
    public string Detector { get; set; } = "";

    [Benchmark]
    public RunResult Run() =>
        ScenarioRunner.Run([Scenario.Parse($"name: week\nduration: 7d\ndetectors: [{Detector}]")], new RunOptions { Jobs = 1 });
}
