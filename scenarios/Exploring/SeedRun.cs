using System.Globalization;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Exploring;

/// <summary>Runs scenarios under each of a range of seeds, to show how much of a verdict is luck.</summary>
internal sealed class SeedRun
{
    private const int MostSeeds = 10_000;
    private const long HighestSeed = 1_000_000_000_000_000;
    private const int MostProblems = 10;

    // Enough to fill a large cluster, and few enough to keep in memory until they are judged.
    private const int ClusterNightsAtOnce = 500;

    private readonly long first;
    private readonly long last;
    private readonly Selection selection;
    private readonly RunTerms terms;

    /// <param name="range">Such as 1..20, with both ends.</param>
    /// <param name="selection">What was asked for.</param>
    /// <param name="terms">Its waivers hold on each seed.</param>
    public SeedRun(string range, Selection selection, RunTerms terms)
    {
        static bool IsASeed(string text, out long seed) =>
            long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out seed) && seed <= HighestSeed;
        (this.selection, this.terms) = (selection, terms);
        if (
            range.Split("..", StringSplitOptions.TrimEntries) is not [var from, var to]
            || !IsASeed(from, out first)
            || !IsASeed(to, out last)
            || last < first
            || last - first >= MostSeeds
        )
        {
            throw new InputException(
                Invariant($"--seeds: found {Words.Quote(range)}, expected a rising range such as 1..20, of {MostSeeds:N0} seeds at most")
            );
        }
    }

    public PassRates Run(IReadOnlyList<Scenario> scenarios, RunOptions options, Action<string> tell, CancellationToken cancellation)
    {
        var gates = scenarios
            .SelectMany(scenario => scenario.Settings.Gates, (scenario, gate) => (scenario.Name, Gate: new GateResult { Gate = gate }))
            .ToList();
        if (gates.Count == 0)
        {
            throw new InputException("--seeds gives each gate's pass rate, and these scenarios have no gates");
        }

        // A scenario of one night would otherwise use one core.
        var waivers = terms.ReadWaivers(selection);
        int atOnce = options is { Rig: null, Cluster: null } && scenarios is [{ KnownCount: 1 }] ? options.Jobs : 1;
        int together =
            options.Cluster is null ? 1 : ClusterNightsAtOnce / scenarios.Sum(one => one.KnownCount ?? ClusterNightsAtOnce);
        OneSeed Told(long seed, RunResult unwaived)
        {
            var run = unwaived.Waiving(waivers);
            tell(Invariant($"[{seed - first + 1}/{last - first + 1}] seed {seed}: {run.Tally}"));
            return new OneSeed(seed, run);
        }

        var each = options with { Keep = Keep.None, Output = atOnce > 1 ? null : options.Output };
        var seeds = Workers
            .InOrder(
                Enumerable.Range(0, (int)(last - first + 1)).Select(index => first + index).Chunk(Math.Max(1, together)),
                atOnce,
                (some, stop) => some.Zip(ScenarioRunner.RunEach(scenarios, some, each, stop), Told).ToList(),
                cancellation
            )
            .SelectMany(some => some)
            .ToList();
        var bad = seeds.FindAll(one => one.Verdict is Verdict.Failed or Verdict.Error);
        return new PassRates(
            first,
            last,
            seeds.Select(one => one.Verdict).Worst(),
            seeds.Min(one => one.Evidence),
            seeds.Count - bad.Count,
            [
                .. gates.Select(
                    (one, place) =>
                        new PassRate(
                            one.Name,
                            one.Gate.Id ?? one.Gate.Label,
                            one.Gate.Detector,
                            one.Gate.Metric,
                            one.Gate.Limits,
                            seeds.ConvertAll(seed => seed.Gates[place])
                        )
                ),
            ],
            [
                .. bad.SelectMany(one => one.Problems).Distinct().Take(MostProblems),
                .. bad.Take(1).Select(one => $"Replay: {Replay(one.Seed, options)}"),
            ],
            [
                .. scenarios
                    .Where(scenario => scenario.Settings is { Recordings.Count: > 0, Faults.Count: 0, Link.Faults.Count: 0 })
                    .Select(scenario => $"{scenario.Name} has real recordings and no faults, so every seed is the same run"),
            ]
        );
    }

    private string Replay(long seed, RunOptions options) =>
        string.Join(
            ' ',
            [
                "sleepbench run",
                selection.Arguments(),
                Invariant($"--seed {seed}"),
                .. Shell.Flag("--rig", options.Rig?.File),
                .. terms.Arguments,
            ]
        );

    /// <summary>The little that is kept of one seed's run.</summary>
    private sealed class OneSeed(long seed, RunResult run)
    {
        public long Seed { get; } = seed;

        public Verdict Verdict { get; } = run.Verdict;

        public Evidence Evidence { get; } = run.Evidence;

        public List<SeedOutcome> Gates { get; } =
        [.. run.Scenarios.SelectMany(one => one.Gates).Select(gate => new SeedOutcome(seed, gate.Verdict, gate.Value))];

        public List<string> Problems { get; } =
        [
            .. run.Scenarios.SelectMany(one =>
                one.Detectors.Select(detector => detector.Error).OfType<string>().Concat(one.Study?.Failures ?? [])
            ),
            .. run.BrokenWaivers.Select(check => $"{check.Name}: {check.Detail}"),
        ];
    }
}
