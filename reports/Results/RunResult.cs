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
    public IReadOnlyList<ScenarioResult> Scenarios { get; }

    /// <summary>Null without a baseline, or with one that cannot be compared.</summary>
    internal Comparison? Comparison { get; private init; }

    /// <summary>Why the baseline cannot be compared.</summary>
    internal string? Refusal { get; private init; }

    internal bool RequiresGates { get; private init; }

    /// <summary>What runs it all again, with its baseline and its demand for gates.</summary>
    internal string? ReplayCommand { get; private init; }

    /// <summary>Null without a baseline.</summary>
    internal IReadOnlyList<CheckResult>? AgainstBaseline =>
        Comparison is not null ? [.. ComparisonFiles.Checks(Comparison)]
        : Refusal is not null ? [new CheckResult("comparable", CheckOutcome.Failed, Refusal)]
        : null;

    internal IEnumerable<CheckResult> Losses => (AgainstBaseline ?? []).Where(check => check.Outcome != CheckOutcome.Passed);

    /// <summary>Whether its baseline, or its demand for gates, fails it whatever its gates say.</summary>
    internal bool IsOverruled => IsBehindBaseline || LacksGates;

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
            Verdict.Passed => Evidence switch
            {
                Evidence.Simulated => "Passed in simulation",
                Evidence.Replayed => "Passed in replay",
                _ => "Passed",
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
            int failed = gates.Count(gate => !gate.Passed);
            int unjudged = Scenarios.Count(scenario => scenario.Verdict == Verdict.NotJudged);
            int broken = Scenarios.Sum(scenario => scenario.Detectors.Count(detector => detector.Error is not null));
            int unread = Scenarios.Sum(scenario => scenario.Study?.Unreadable.Count ?? 0);
            string ofGates =
                gates.Count == 0
                    ? RequiresGates
                        ? "no gates were set, and gates are required"
                        : "no gates were set, so this run only measures"
                    : Invariant(
                        $"{(failed > 0 ? failed : gates.Count)} of {Words.Count(gates.Count, "gate")} {(failed > 0 ? "failed" : "passed")}"
                    );
            return (IsBehindBaseline ? $"{BaselineText}; " : "")
                + (broken > 0 ? $"{Words.Count(broken, "detector")} broke; " : "")
                + (unread > 0 ? $"{Words.Count(unread, "night")} could not be read; " : "")
                + ofGates
                + (
                    gates.Count > 0 && unjudged > 0
                        ? $"; {Words.Count(unjudged, "scenario")} not judged{(RequiresGates ? ", and gates are required" : "")}"
                        : ""
                );
        }
    }

    private Verdict OwnVerdict => Scenarios.Select(scenario => scenario.Verdict).DefaultIfEmpty(Verdict.NotJudged).Max();

    private bool IsBehindBaseline => Refusal is not null || Comparison?.Passes == false;

    private bool LacksGates => RequiresGates && Scenarios.Any(scenario => scenario.Verdict == Verdict.NotJudged);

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
    public RunResult RequiringGates() => new(Scenarios) { Comparison = Comparison, RequiresGates = true };

    // A detector that broke has no figures to compare.
    internal RunResult Judged(Baseline? baseline, bool requiresGates, string? replayCommand)
    {
        var (comparison, refusal) = OwnVerdict == Verdict.Error ? default : baseline?.Compare(new RunResult(Scenarios)) ?? default;
        return new RunResult(Scenarios)
        {
            Comparison = comparison,
            Refusal = refusal,
            RequiresGates = requiresGates,
            ReplayCommand = replayCommand,
        };
    }

    /// <summary>
    /// Writes <c>results.json</c>, <c>junit.xml</c> and <c>report.html</c>, and for real recordings <c>study/</c>. None appears unless all
    /// are complete.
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

    private static IEnumerable<string> DecidingMetrics(Comparison comparison) =>
        comparison
            .Overall.Concat(comparison.Changes)
            .Where(change => change.Counts && change.Verdict == comparison.Verdict)
            .Select(change => change.Metric)
            .Distinct();
}
