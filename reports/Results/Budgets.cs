using System.Runtime.InteropServices;
using SleepBench.Recordings;

namespace SleepBench.Reports;

internal sealed record NightUsage(string Night, string Subject, Usage Usage);

/// <summary>What one outside program used in one scenario.</summary>
internal sealed record ProgramUsage(string Scenario, string Detector, IReadOnlyList<NightUsage> Nights)
{
    public double CpuS => Math.Round(Nights.Sum(night => night.Usage.CpuS), 6);

    public double? CpuSPerHour => SignalHours > 0 ? CpuS / SignalHours : null;

    public double? PeakMb => Nights.Max(night => night.Usage.PeakMb);

    public double? GrowthMbPerHour => Nights.Max(night => night.Usage.GrowthMbPerHour);

    internal double SignalHours => Nights.Sum(night => night.Usage.RecordingS) / 3600;

    /// <summary>Null unless the detector is an outside program that did not break.</summary>
    public static ProgramUsage? Of(string scenario, DetectorResult detector) =>
        detector.Scores.Where(score => score.Usage is not null).ToList() is [_, ..] scores
            ? new(scenario, detector.Name, scores.ConvertAll(score => new NightUsage(score.Night, score.Subject, score.Usage!)))
            : null;
}

/// <summary>The figure of a gate on a budget, by the gate's place in its scenario, from 1.</summary>
internal sealed record BudgetGate(string Scenario, int Number, string Metric, double? Value, bool Passed, string Message);

/// <summary><c>budgets.json</c>: all that was measured on the machine, and so differs from run to run.</summary>
internal sealed record Budgets(string Machine, IReadOnlyList<ProgramUsage> Programs, IReadOnlyList<BudgetGate> Gates) : ISideFile
{
    public static SideFile<Budgets> File { get; } = new("budgets.json", "budgets", Version: 1);

    public string ResultsSha256 { get; init; } = "";

    /// <summary>Null if no outside program was measured.</summary>
    public static Budgets? Of(IReadOnlyList<ScenarioResult> scenarios) =>
        scenarios.SelectMany(scenario => scenario.Usages).ToList() is [_, ..] programs
            ? new Budgets(
                ThisMachine(),
                programs,
                [
                    .. from scenario in scenarios
                    from gate in scenario.Gates.Index()
                    where gate.Item.IsOfTheMachine
                    select new BudgetGate(
                        scenario.Name,
                        gate.Index + 1,
                        gate.Item.Metric,
                        gate.Item.Value,
                        gate.Item.Passed,
                        gate.Item.Message
                    ),
                ]
            )
            : null;

    // The kind of processor, and no name of a host.
    private static string ThisMachine()
    {
        const string Processors = "/proc/cpuinfo";
        var lines = System.IO.File.Exists(Processors) ? System.IO.File.ReadLines(Processors) : [];
        return lines.FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal))?.Split(':', 2)[^1].Trim()
            ?? RuntimeInformation.RuntimeIdentifier;
    }
}
