using System.Collections.Concurrent;
using SleepBench.Recordings;
using SleepBench.Reports;
using SleepBench.Reports.Mutation;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Mutation;

/// <summary>Mutation testing for gates: runs each detector once, then plants bugs in its findings and judges them again.</summary>
internal sealed class MutationRun
{
    private readonly int jobs;
    private readonly ICluster? cluster;

    /// <summary>Runs the scenarios, and keeps their findings.</summary>
    /// <exception cref="DetectorException">A detector broke, so there is nothing to plant a bug in.</exception>
    public MutationRun(IReadOnlyList<Scenario> scenarios, RunOptions options, CancellationToken cancellation)
    {
        (jobs, cluster) = (options.Jobs, options.Cluster);
        var runs = ScenarioRunner.Work(scenarios, options with { KeepsFindings = true }, cancellation);
        Unchanged = new RunResult([.. Workers.InOrder(runs, jobs, (run, stop) => run.Judge(stop), cancellation)]);
        if (Unchanged.Scenarios.FirstOrDefault(scenario => scenario.Verdict == Verdict.Error) is { } broken)
        {
            throw new DetectorException($"{broken.Name}: {broken.Problems.First()}");
        }

        Sittings = runs.Zip(Unchanged.Scenarios, SittingsOf).SelectMany(sittings => sittings).ToList() is [_, ..] all
            ? all
            : throw new InputException("no scenario has a detector, so there are no findings to plant bugs in");
    }

    public RunResult Unchanged { get; }

    public IReadOnlyList<Sitting> Sittings { get; }

    /// <summary>One operator at each of its strengths, on one detector; null if none of them changes its findings.</summary>
    public static OperatorResult? Try(IReadOnlyList<Sitting> sittings, Operator bug, bool proposes, CancellationToken cancellation)
    {
        List<MutantResult> mutants = [];
        var order = sittings.ToList();
        foreach (double strength in bug.Damage.Ladder.Strengths)
        {
            var tried = order
                .Select(sitting => (Sitting: sitting, Scores: cancellation.IsCancellationRequested ? null : sitting.With(bug, strength)))
                .Where(one => one.Scores is not null)
                .Select(one => (one.Sitting, Gate: one.Sitting.FirstToFail(one.Scores!, bug.Damage.Table)));
            MutantResult? mutant = null;
            foreach (var (sitting, gate) in tried)
            {
                mutant = new MutantResult(
                    strength,
                    bug.DoesMatter(strength),
                    gate is null ? null : new Catch(sitting.Scenario, gate.Metric, gate.Scope)
                );
                if (gate is not null)
                {
                    // What caught this strength will probably catch the next, and is tried first.
                    order = [sitting, .. order.Where(other => !ReferenceEquals(other, sitting))];
                    break;
                }
            }

            cancellation.ThrowIfCancellationRequested();
            mutants.AddRange(mutant is null ? [] : [mutant]);
        }

        var largest = mutants.FindLast(mutant => mutant.CaughtBy is null);
        return mutants.Count == 0
            ? null
            : new OperatorResult(
                bug.Name,
                sittings[0].Detector,
                bug.Damage.Table,
                bug.Damage.Ladder.Unit,
                bug.Matters,
                mutants,
                largest is null
                    ? $"{bug.Describe(bug.Amount(mutants[0].Strength))} is caught"
                    : $"{bug.Describe(Bounded(bug, largest.Strength))} passes",
                largest is null || !proposes ? null : GateSearch.For(sittings, bug, largest.Strength)
            );
    }

    /// <param name="operators">Those to try.</param>
    /// <param name="progress">Told how many of how many are done, from any thread.</param>
    /// <param name="cancellation">Stops it.</param>
    public MutationResult Mutate(IReadOnlyList<Operator> operators, Action<int, int> progress, CancellationToken cancellation)
    {
        var work = Sittings
            .GroupBy(sitting => sitting.Detector, (_, own) => own.ToList())
            .SelectMany(own => operators.Select(bug => new Planting(own, bug)))
            .ToList();
        ConcurrentDictionary<Planting, Planted> results = new(ReferenceEqualityComparer.Instance);
        int done = 0;
        void Finish(Planting job, Planted? fromElsewhere)
        {
            results[job] = fromElsewhere ?? job.Do(cancellation);
            progress(Interlocked.Increment(ref done), work.Count);
        }

        if (cluster is null)
        {
            Workers.ForEach(work, jobs, job => Finish(job, null), cancellation);
        }
        else
        {
            cluster.Work<Planting, Planted>(work, Finish, cancellation);
        }

        return work.Select(job => results[job].Result).OfType<OperatorResult>().ToList() is [_, ..] planted
            ? new MutationResult(Unchanged, planted)
            : throw new InputException("none of the bugs changes these findings, so there is nothing to measure");
    }

    private static string Bounded(Operator bug, double strength) =>
        (bug.Damage.Ladder.Strengths is [var mildest, .., var strongest] && mildest < strongest ? "up to " : "") + bug.Amount(strength);

    private static IEnumerable<Sitting> SittingsOf(ScenarioRun run, ScenarioResult result) =>
        result.Detectors.Select(
            (detector, index) =>
                new Sitting(
                    result.Name,
                    detector.Name,
                    [
                        .. run.Outcomes.Select(outcome => new ScoredNight(
                            outcome.Kept!.Exam,
                            outcome.Kept.Findings[index]!,
                            outcome.Detectors[index].Score!
                        )),
                    ],
                    [.. run.Scenario.Settings.Gates.Where((gate, place) => gate.Detector == detector.Name && result.Gates[place].Passed)]
                )
        );
}
