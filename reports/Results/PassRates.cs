using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Reports;

/// <summary>One gate under one seed.</summary>
internal sealed record SeedOutcome(long Seed, Verdict Verdict, double? Value);

/// <summary>One gate over a range of seeds. A waived seed has not passed.</summary>
internal sealed record PassRate(
    string Scenario,
    string Gate,
    string Detector,
    string Metric,
    string Limits,
    IReadOnlyList<SeedOutcome> Outcomes
)
{
    public int Seeds => Outcomes.Count;

    public int Passed => Outcomes.Count(one => one.Verdict == Verdict.Passed);

    public int Waived => Outcomes.Count(one => one.Verdict == Verdict.Waived);

    public double Rate => (double)Passed / Seeds;

    public Scoring.Bounds Interval => new Scoring.Proportion(Passed, Seeds).Interval;

    public IReadOnlyList<long> FailedSeeds => [.. Outcomes.Where(one => one.Verdict == Verdict.Failed).Select(one => one.Seed)];
}

/// <summary>The same scenarios under each of a range of seeds.</summary>
/// <param name="FirstSeed">Of the range.</param>
/// <param name="LastSeed">Of the range.</param>
/// <param name="Verdict">The worst of any seed's run.</param>
/// <param name="Evidence">The weakest.</param>
/// <param name="AcceptedSeeds">On how many seeds nothing failed.</param>
/// <param name="Gates">In the order of the run.</param>
/// <param name="Problems">What broke or failed apart from gates, and how to run the first bad seed again.</param>
/// <param name="Warnings">What makes the rates mean less than they seem to.</param>
internal sealed record PassRates(
    long FirstSeed,
    long LastSeed,
    Verdict Verdict,
    Evidence Evidence,
    int AcceptedSeeds,
    IReadOnlyList<PassRate> Gates,
    IReadOnlyList<string> Problems,
    IReadOnlyList<string> Warnings
)
{
    internal string Headline
    {
        get
        {
            long seeds = LastSeed - FirstSeed + 1;
            var (outcome, count) = Verdict switch
            {
                Verdict.Passed => ("Passed", seeds),
                Verdict.Waived => ("Accepted with waivers", seeds),
                _ => (Verdict == Verdict.Error ? "Broke or failed" : "Failed", seeds - AcceptedSeeds),
            };
            return Invariant($"{outcome} on {count} of {Words.Count(seeds, "seed")} ({Words.Of(Evidence)})");
        }
    }
}
