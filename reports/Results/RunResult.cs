using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Comparing;

namespace SleepBench.Reports;

/// <summary>The outcome of a set of scenarios.</summary>
public sealed class RunResult
{
    internal RunResult(IReadOnlyList<ScenarioResult> scenarios) => Scenarios = scenarios;

    /// <summary>The worst of the scenarios' verdicts. It is a pass only if some gate was tested.</summary>
    public Verdict Verdict => IsOverruled && OwnVerdict != Verdict.Error ? Verdict.Failed : OwnVerdict;

    /// <summary>Each scenario, in the order given.</summary>
    public IReadOnlyList<ScenarioResult> Scenarios { get; private set; }

    /// <summary>Null without a baseline, or with one that cannot be compared.</summary>
    internal Comparison? Comparison { get; private set; }

    /// <summary>Why the baseline cannot be compared.</summary>
    internal string? Refusal { get; private set; }

    internal bool RequiresGates { get; private set; }

    /// <summary>What runs it all again, with its baseline and its demand for gates.</summary>
    internal string? ReplayCommand { get; private set; }

    /// <summary>Null without a file of waivers.</summary>
    internal IReadOnlyList<WaiverResult>? Waivers { get; private set; }

    /// <summary>Null unless the command line ran it.</summary>
    internal RunRecord? Record { get; private set; }

    internal List<RequirementTrace> Requirements => RequirementTrace.Of(Scenarios, ListedRequirements);

    internal IEnumerable<CheckResult> BrokenWaivers => (Waivers ?? []).Where(one => one.Fails).Select(one => one.AsACheck());

    /// <summary>Each waived gate, with its terms.</summary>
    internal IEnumerable<string> Excuses =>
        Scenarios.SelectMany(scenario => scenario.Gates.Where(gate => gate.Waived).Select(gate => $"{scenario.Name}: {gate.Excuse}"));

    /// <summary>Null without a baseline.</summary>
    internal IReadOnlyList<CheckResult>? AgainstBaseline =>
        Comparison is not null ? [.. ComparisonFiles.Checks(Comparison)]
        : Refusal is not null ? [new CheckResult("comparable", CheckOutcome.Failed, Refusal)]
        : null;

    internal IEnumerable<CheckResult> Losses => (AgainstBaseline ?? []).Where(check => check.Outcome != CheckOutcome.Passed);

    /// <summary>Whether its baseline, its waivers or its demand for gates fails it, whatever its gates say.</summary>
    internal bool IsOverruled => IsBehindBaseline || LacksGates || BrokenWaivers.Any();

    /// <summary>The weakest evidence on which the verdict rests.</summary>
    internal Evidence Evidence =>
        Scenarios
            .Where(scenario => scenario.Verdict != Verdict.NotJudged || OwnVerdict == Verdict.NotJudged)
            .Select(scenario => scenario.Evidence)
            .DefaultIfEmpty()
            .Min();

    internal string Headline =>
        Verdict switch
        {
            Verdict.Passed or Verdict.Waived => (Verdict == Verdict.Passed ? "Passed" : "Accepted with waivers")
                + Evidence switch
                {
                    Evidence.Simulated => " in simulation",
                    Evidence.Replayed => " in replay",
                    _ => "",
                },
            Verdict.Failed => IsBehindBaseline && OwnVerdict != Verdict.Failed ? "Failed against the baseline" : "Failed",
            Verdict.Error => "Error",
            _ => "Not judged",
        };

    internal string Tally
    {
        get
        {
            var gates = Scenarios.SelectMany(scenario => scenario.Gates).ToList();
            var (failed, waived) = (gates.Count(gate => gate.Fails), gates.Count(gate => gate.Waived));
            int untested = Requirements.Count(one => one.Gates.Count == 0);
            int unjudged = Scenarios.Count(scenario => scenario.Verdict == Verdict.NotJudged);
            int broken = Scenarios.Sum(scenario => scenario.Detectors.Count(detector => detector.Error is not null));
            int unread = Scenarios.Sum(scenario => scenario.Study?.Unreadable.Count ?? 0);
            string ofGates =
                gates.Count == 0
                    ? RequiresGates
                        ? "no gates were set, and gates are required"
                        : "no gates were set, so this run only measures"
                    : failed > 0 ? Invariant($"{failed} of {Words.Count(gates.Count, "gate")} failed")
                : Invariant($"{gates.Count - waived} of {Words.Count(gates.Count, "gate")} passed");
            return (IsBehindBaseline ? $"{BaselineText}; " : "")
                + (broken > 0 ? $"{Words.Count(broken, "detector")} broke; " : "")
                + (unread > 0 ? $"{Words.Count(unread, "night")} could not be read; " : "")
                + (BrokenWaivers.Count() is var lapsed and > 0 ? $"{Words.Count(lapsed, "waiver")} failed; " : "")
                + ofGates
                + (waived > 0 ? Invariant($", {waived} waived") : "")
                + (
                    untested > 0
                        ? $"; {Words.Count(untested, "requirement")} with no gate{(RequiresGates ? ", and gates are required" : "")}"
                        : ""
                )
                + (
                    gates.Count > 0 && unjudged > 0
                        ? $"; {Words.Count(unjudged, "scenario")} not judged{(RequiresGates ? ", and gates are required" : "")}"
                        : ""
                );
        }
    }

    private IReadOnlyList<Requirement>? ListedRequirements { get; set; }

    private Verdict OwnVerdict => Scenarios.Select(scenario => scenario.Verdict).Worst();

    private bool IsBehindBaseline => Refusal is not null || Comparison?.Passes == false;

    private bool LacksGates =>
        RequiresGates
        && (Scenarios.Any(scenario => scenario.Verdict == Verdict.NotJudged) || Requirements.Exists(one => one.Gates.Count == 0));

    private string BaselineText =>
        Comparison is null
            ? "it cannot be compared"
            : $"{ComparisonFiles.Text(Comparison.Verdict)} on {Words.Some(DecidingMetrics(Comparison), 3)}";

    /// <summary>This run, failed unless it is the same as an earlier one or better, as <c>run --baseline</c> judges it.</summary>
    /// <param name="baseline">The earlier run's folder, or its <c>results.json</c>.</param>
    /// <exception cref="InputException">The baseline cannot be read, or was not run on the same scenarios and nights.</exception>
    public RunResult Against(string baseline)
    {
        var options = new CompareOptions { MayLack = [.. Scenarios.Select(scenario => scenario.Name)] };
        var judged = Judged(Baseline.Read(baseline, options), RequiresGates, null);
        return judged.Refusal is null ? judged : throw new InputException(judged.Refusal);
    }

    /// <summary>This run, failed if any of its scenarios has no gates, as <c>run --require-gates</c> judges it.</summary>
    public RunResult RequiringGates() => With(copy => copy.RequiresGates = true);

    internal RunResult Waiving(Waivers? waivers) =>
        waivers is null ? this : With(copy => (copy.Scenarios, copy.Waivers) = waivers.Apply(Scenarios));

    internal RunResult OnTheRecord(RunRecord record, IReadOnlyList<Requirement>? requirements) =>
        With(copy => (copy.Record, copy.ListedRequirements) = (record, requirements));

    // A detector that broke has no figures to compare.
    internal RunResult Judged(Baseline? baseline, bool requiresGates, string? replayCommand)
    {
        var (comparison, refusal) = OwnVerdict == Verdict.Error ? default : baseline?.Compare(new RunResult(Scenarios)) ?? default;
        return With(copy =>
            (copy.Comparison, copy.Refusal, copy.RequiresGates, copy.ReplayCommand) = (comparison, refusal, requiresGates, replayCommand)
        );
    }

    /// <summary>
    /// Writes <c>results.json</c>, <c>junit.xml</c> and <c>report.html</c>, for real recordings <c>study/</c>, and for outside
    /// programs <c>budgets.json</c>. None appears unless all are complete.
    /// </summary>
    /// <exception cref="InputException">The folder cannot be written, or holds such a file that SleepBench did not write.</exception>
    public void WriteTo(string folder, CancellationToken cancellation = default)
    {
        using var files = new RunFiles(folder);
        files.Write(this, new HashSet<(string, string)>(), cancellation);
    }

    /// <summary>The verdict and each failure, for an assertion's message.</summary>
    public override string ToString() =>
        string.Join(
            '\n',
            [
                $"{Headline}: {Tally}",
                .. Losses.Select(loss => $"{loss.Name}: {loss.Detail}"),
                .. Scenarios.SelectMany(scenario => scenario.Problems.Select(problem => $"{scenario.Name}: {problem}")),
            ]
        );

    private RunResult With(Action<RunResult> change)
    {
        var copy = (RunResult)MemberwiseClone();
        change(copy);
        return copy;
    }

    private static IEnumerable<string> DecidingMetrics(Comparison comparison) =>
        comparison
            .Overall.Concat(comparison.Changes)
            .Concat(comparison.Budgets)
            .Where(change => change.Counts && change.Verdict == comparison.Verdict)
            .Select(change => change.Metric)
            .Distinct();
}
