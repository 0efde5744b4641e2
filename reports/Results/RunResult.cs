using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Reports;

/// <summary>The outcome of a set of scenarios.</summary>
public sealed class RunResult
{
    internal RunResult(IReadOnlyList<ScenarioResult> scenarios) => Scenarios = scenarios;

    /// <summary>The worst of the scenarios' verdicts. It is a pass only if some gate was tested.</summary>
    public Verdict Verdict => IsOverruled ? Verdict.Failed : OwnVerdict;

    /// <summary>Each scenario, in the order given.</summary>
    public IReadOnlyList<ScenarioResult> Scenarios { get; }

    /// <summary>Null without a baseline.</summary>
    internal IReadOnlyList<CheckResult>? AgainstBaseline { get; init; }

    internal IEnumerable<CheckResult> Losses => (AgainstBaseline ?? []).Where(check => check.Outcome != CheckOutcome.Passed);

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
            Verdict.Failed => IsOverruled ? "Failed against the baseline" : "Failed",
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
                    ? "no gates were set, so this run only measures"
                    : Invariant(
                        $"{(failed > 0 ? failed : gates.Count)} of {Words.Count(gates.Count, "gate")} {(failed > 0 ? "failed" : "passed")}"
                    );
            return (broken > 0 ? $"{Words.Count(broken, "detector")} broke; " : "")
                + (unread > 0 ? $"{Words.Count(unread, "night")} could not be read; " : "")
                + ofGates
                + (gates.Count > 0 && unjudged > 0 ? $"; {Words.Count(unjudged, "scenario")} not judged" : "");
        }
    }

    private Verdict OwnVerdict => Scenarios.Select(scenario => scenario.Verdict).DefaultIfEmpty(Verdict.NotJudged).Max();

    private bool IsOverruled => OwnVerdict is Verdict.Passed or Verdict.NotJudged && Losses.Any();

    /// <summary>Writes <c>results.json</c>, <c>junit.xml</c> and <c>report.html</c>, and for real recordings <c>study/</c>. None appears unless all are complete.</summary>
    /// <exception cref="InputException">The folder cannot be written, or holds such a file that SleepBench did not write.</exception>
    public void WriteTo(string folder, CancellationToken cancellation = default)
    {
        using var files = new RunFiles(folder);
        files.Write(this, cancellation);
    }

    /// <summary>The verdict and each failure, for an assertion's message.</summary>
    public override string ToString() =>
        string.Join(
            '\n',
            [
                $"{Headline}: {Tally}",
                .. Scenarios.SelectMany(scenario => scenario.Problems.Select(problem => $"{scenario.Name}: {problem}")),
            ]
        );
}
