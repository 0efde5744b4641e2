using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Judging;

namespace SleepBench.Reports;

/// <summary>An excuse for one gate, as a file of waivers writes it.</summary>
internal sealed record Waiver
{
    [Setting("The gate's id or, if it has none, its name in junit.xml.", Required = true)]
    public string Gate { get; init; } = "";

    [Setting("Only in this scenario.")]
    public string? Scenario { get; init; }

    [Setting("Only for this detector.")]
    public string? Detector { get; init; }

    [Setting("Why the failure is accepted.", Required = true)]
    public string Reason { get; init; } = "";

    [Setting("The worst value that is accepted.", Required = true)]
    public double Bound { get; init; }

    [Setting("The last day on which it holds, in UTC, such as 2027-03-31.", Required = true)]
    public DateOnly Expires { get; init; }

    public bool Names(string scenario, GateResult gate) =>
        Is(Scenario ?? scenario, scenario) && Is(Detector ?? gate.Detector, gate.Detector) && Is(Gate, gate.Id ?? gate.Label);

    private static bool Is(string one, string other) => one.Equals(other, StringComparison.OrdinalIgnoreCase);
}

internal enum WaiverState
{
    /// <summary>Its gate belongs to a scenario that a filter left out.</summary>
    NotRun,
    NotNeeded,
    Holds,
    Exceeded,
    Unmatched,
    Expired,
}

/// <summary>What became of a waiver in a run.</summary>
internal sealed record WaiverResult(Waiver Waiver, WaiverState State, string Detail)
{
    internal bool Fails => State > WaiverState.Holds;

    internal CheckResult AsACheck() =>
        new($"the waiver of {Words.Quote(Waiver.Gate)}", Fails ? CheckOutcome.Failed : CheckOutcome.Skipped, Detail);
}

/// <summary>Holds a run's gates to its waivers.</summary>
/// <param name="All">In the order of their file.</param>
/// <param name="Today">The day of the run.</param>
/// <param name="IsOfAnotherScenario">Whether a waiver names a gate of a scenario that a filter left out.</param>
internal sealed record Waivers(IReadOnlyList<Waiver> All, DateOnly Today, Func<Waiver, bool> IsOfAnotherScenario)
{
    /// <summary>The scenarios with their excused gates marked, and the fate of each waiver.</summary>
    public (List<ScenarioResult> Scenarios, List<WaiverResult> Results) Apply(IReadOnlyList<ScenarioResult> scenarios)
    {
        GateResult Excused(ScenarioResult scenario, GateResult gate) =>
            !gate.Passed
            && All.FirstOrDefault(one => one.Names(scenario.Name, gate) && one.Expires >= Today && WhyNot(one, scenario, gate) is null)
                is { } waiver
                ? gate.WaivedBy(waiver)
                : gate;
        return (
            [.. scenarios.Select(scenario => scenario.WithGates(gate => Excused(scenario, gate)))],
            [.. All.Select(one => Fate(one, scenarios))]
        );
    }

    // Judged again with the bound for its limit, so every slice must keep to it, and coverage is never excused.
    private static string? WhyNot(Waiver waiver, ScenarioResult scenario, GateResult failed)
    {
        var gate = failed.Gate;
        var eased =
            waiver.Bound > gate.Max ? gate with { Max = waiver.Bound }
            : waiver.Bound < gate.Min ? gate with { Min = waiver.Bound }
            : null;
        return eased is null
            ? Invariant($"its bound of {waiver.Bound} is within the gate's own limits, so it excuses nothing")
            : new Judgement(eased, scenario.Detectors.Single(detector => detector.Name == failed.Detector).Scores) switch
            {
                { Passes: true } => null,
                { Deciding.Value: { } value } when !eased.Admits(value) => Invariant(
                    $"the gate is now worse than its bound of {waiver.Bound}"
                ),
                _ => "it excuses only a figure, and the gate has none, too little coverage, or training people",
            };
    }

    private WaiverResult Fate(Waiver waiver, IReadOnlyList<ScenarioResult> scenarios)
    {
        var named = scenarios.SelectMany(one => one.Gates, (scenario, gate) => (Scenario: scenario, Gate: gate)).ToList();
        string[] names = [.. named.Select(one => one.Gate.Id ?? one.Gate.Label).Distinct()];
        named.RemoveAll(one => !waiver.Names(one.Scenario.Name, one.Gate));
        var failed = named.FindAll(one => !one.Gate.Passed);
        string? refusal = failed
            .Select(one => WhyNot(waiver, one.Scenario, one.Gate) is { } why ? $"in {one.Scenario.Name}, {why}" : null)
            .FirstOrDefault(why => why is not null);
        var (state, detail) =
            waiver.Expires < Today ? (WaiverState.Expired, Invariant($"it expired on {waiver.Expires:yyyy-MM-dd}. Remove or renew it"))
            : named.Count == 0 && IsOfAnotherScenario(waiver) ? (WaiverState.NotRun, "its scenario did not run")
            : named.Count == 0 ? (WaiverState.Unmatched, $"it matches no gate: {Mismatch(waiver, names)}")
            : refusal is not null ? (WaiverState.Exceeded, refusal)
            : failed.Count == 0 ? (WaiverState.NotNeeded, "its gate passes, so it can be removed")
            : (WaiverState.Holds, $"it excuses {Words.Count(failed.Count, "gate")}");
        return new WaiverResult(waiver, state, detail);
    }

    private static string Mismatch(Waiver waiver, string[] names) =>
        names.Contains(waiver.Gate, StringComparer.OrdinalIgnoreCase)
            ? "there is such a gate, but not under that scenario and detector"
            : Words.Unknown("gate", waiver.Gate, names);
}
