using SleepBench.Recordings;

namespace SleepBench.Reports;

/// <summary>A line of the user's list of requirements.</summary>
internal sealed record Requirement(string Id, string? Description);

/// <summary>A gate that tests a requirement.</summary>
/// <param name="Scenario">Its name.</param>
/// <param name="Number">The gate's place in it, from 1.</param>
/// <param name="Gate">Its id, or its label.</param>
/// <param name="Verdict">The gate's.</param>
/// <param name="Evidence">What that rests on.</param>
internal sealed record TracedGate(string Scenario, int Number, string Gate, Verdict Verdict, Evidence Evidence);

/// <summary>A requirement, and the gates that test it. Without any it is not judged.</summary>
/// <param name="Id">As the list spells it.</param>
/// <param name="Description">From the list.</param>
/// <param name="IsListed">False for one that a gate names and the list lacks; null without a list.</param>
/// <param name="Gates">In the order of the run.</param>
internal sealed record RequirementTrace(string Id, string? Description, bool? IsListed, IReadOnlyList<TracedGate> Gates)
{
    public Verdict Verdict => Gates.Select(gate => gate.Verdict).Worst();

    /// <summary>Those of the list in its order, and then the others that gates name.</summary>
    public static List<RequirementTrace> Of(IReadOnlyList<ScenarioResult> scenarios, IReadOnlyList<Requirement>? list)
    {
        var gates = (
            from scenario in scenarios
            from gate in scenario.Gates.Index()
            from id in gate.Item.Requirements.Distinct(StringComparer.OrdinalIgnoreCase)
            select (Id: id, Gate: Traced(scenario, gate.Index + 1, gate.Item))
        ).ToLookup(one => one.Id, one => one.Gate, StringComparer.OrdinalIgnoreCase);
        var others = gates.Select(own => own.Key).Except(list?.Select(one => one.Id) ?? [], StringComparer.OrdinalIgnoreCase);
        return
        [
            .. (list ?? []).Select(one => new RequirementTrace(one.Id, one.Description, true, [.. gates[one.Id]])),
            .. others.Select(id => new RequirementTrace(id, null, list is null ? null : false, [.. gates[id]])),
        ];
    }

    // A study that lost nights has failed, so no gate of it shows that a requirement is met.
    private static TracedGate Traced(ScenarioResult scenario, int number, GateResult gate) =>
        new(
            scenario.Name,
            number,
            gate.Id ?? gate.Label,
            scenario.Study?.Failures.Any() == true ? Verdict.Failed : gate.Verdict,
            scenario.Evidence
        );
}
