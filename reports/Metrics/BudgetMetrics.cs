using SleepBench.Recordings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>What an outside program used of the machine. These differ from run to run, so they stay out of <c>results.json</c>.</summary>
internal static class BudgetMetrics
{
    private static readonly Prerequisite Measured = new(score => score.Usage is not null, "only a detector with a 'command' is measured");

    public static Metric Cpu { get; } =
        Of("cpu", "CPU time for an hour of signal", Scale.Error("s", 0.02), nights =>
            nights.Sum(night => night.RecordingS) is var signalS and > 0 ? 3600 * nights.Sum(night => night.CpuS) / signalS : null
        );

    public static Metric Memory { get; } = Of("memory", "Peak memory", Scale.Error("MB", 5), nights => nights.Max(night => night.PeakMb));

    public static IEnumerable<Metric> All =>
        [
            Cpu,
            Memory,
            Of("memory_growth", "Growth of a live program's memory", Scale.Error("MB an hour", 1), nights =>
                nights.Max(night => night.GrowthMbPerHour)
            ),
        ];

    private static Metric Of(string name, string title, Scale scale, Func<List<Usage>, double?> read) =>
        new($"budget.{name}", title, scale, FindingsTable.None, scores =>
            scores.Select(score => score.Usage).OfType<Usage>().ToList() is [_, ..] nights
                ? new Reading(read(nights), Coverage.Complete(0))
                : null
        )
        {
            Needs = Measured,
            IsOfWholeNights = true,
            IsOfTheMachine = true,
        };
}
