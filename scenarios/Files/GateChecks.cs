using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;

namespace SleepBench.Scenarios.Files;

/// <summary>Refuses a gate that could not be judged, and warns of one that proves less than it seems to.</summary>
internal sealed class GateChecks(ScenarioSettings scenario, SettingsBinder binder, List<string> warnings)
{
    /// <summary>One gate for each detector that it judges, under their exact names.</summary>
    public IEnumerable<Gate> Checked(Gate gate, List<string> detectors)
    {
        var metric = MetricCatalog.Find(gate.Metric)
            ?? throw binder.Error(
                gate,
                nameof(gate.Metric),
                Words.Unknown("metric", gate.Metric, MetricCatalog.All.Select(known => known.Name))
                    + " 'sleepbench list metrics' shows them all"
            );
        var judged = detectors.FindAll(name => gate.Detector is null || name.Equals(gate.Detector, StringComparison.OrdinalIgnoreCase));
        if (judged.Count == 0)
        {
            throw binder.Error(
                gate,
                nameof(gate.Detector),
                detectors.Count == 0
                    ? "this gate has nothing to judge: list a detector under 'detectors'"
                    : "a gate must name one of the scenario's detectors: " + Words.Unknown("detector", gate.Detector!, detectors)
            );
        }

        CheckLimits(gate, metric);
        Refuse(gate.Id is "", gate, nameof(gate.Id), "id: found nothing, expected a name");
        Refuse(gate.Requirement.Contains(""), gate, nameof(gate.Requirement), "requirement: found nothing, expected a name");
        Refuse(
            gate.Id is { } id
                && scenario
                    .Gates.TakeWhile(other => !ReferenceEquals(other, gate))
                    .Any(other => id.Equals(other.Id, StringComparison.OrdinalIgnoreCase)),
            gate,
            nameof(gate.Id),
            $"id: {Words.Quote(gate.Id ?? "")} already names another gate; expected each once"
        );
        Refuse(
            gate.On == GateStatistic.Worst && !metric.IsOfEachPerson,
            gate,
            nameof(gate.On),
            $"{metric.Name} is a figure of all the people together, so nobody is the worst; use lower-bound or upper-bound"
        );
        CheckSlices(gate, metric);
        if (Weakness(gate, metric) is { } weakness)
        {
            warnings.Add($"the gate on {metric.Name} {weakness}");
        }

        var where = gate.Where is { Fault: { } fault } ? gate.Where with { Fault = FaultNamed(gate.Where, fault) } : gate.Where;
        return judged.Select(name =>
            gate with
            {
                Detector = name,
                Metric = metric.Name,
                Where = where,
                AllowsTrainingPeople = scenario.AllowTrainingPeople,
            }
        );
    }

    private static string? Weakness(Gate gate, Metric metric) =>
        (gate, metric.Better) switch
        {
            _ when !(gate.Min > metric.Lowest) && !(gate.Max < metric.Highest) => "has limits that every value meets",
            ({ Min: null }, Better.Higher) => "has only a max, so a worse detector passes it more easily",
            ({ Max: null }, Better.Lower) => "has only a min, so a worse detector passes it more easily",
            ({ Min: null } or { Max: null }, Better.NearZero) => "has only one limit, so any error in the other direction passes",
            ({ On: GateStatistic.UpperBound, Max: null } or { On: GateStatistic.LowerBound, Min: null }, _) =>
                "tests the favourable end of the interval, so fewer subjects pass it more easily",
            _ => null,
        };

    private void Refuse(bool isWrong, object settings, string property, string why)
    {
        if (isWrong)
        {
            throw binder.Error(settings, property, why);
        }
    }

    private void CheckLimits(Gate gate, Metric metric)
    {
        Refuse(gate.Min is null && gate.Max is null, gate, nameof(gate.Min), "a gate needs 'min' or 'max'");
        Refuse(gate.Min > gate.Max, gate, nameof(gate.Min), "min is above max, so nothing could pass");
        string range = double.IsFinite(metric.Highest)
            ? Invariant($"from {metric.Lowest} to {metric.Highest} (a share, not a percentage)")
            : Invariant($"of {metric.Lowest} or more");
        foreach (var (property, limit) in new[] { (nameof(gate.Min), gate.Min), (nameof(gate.Max), gate.Max) })
        {
            Refuse(
                limit < metric.Lowest || limit > metric.Highest,
                gate,
                property,
                Invariant($"{property.ToLowerInvariant()}: found {limit}, but {metric.Name} takes values {range}")
            );
        }
    }

    private void CheckSlices(Gate gate, Metric metric)
    {
        Refuse(
            gate.IsOfTime && metric.IsOfWholeNights,
            gate,
            gate.Where is null ? nameof(gate.Each) : nameof(gate.Where),
            $"{metric.Name} is a figure of a whole night, so it can be narrowed only by group"
        );
        Refuse(
            !gate.IsOfTime && binder.IsSet(gate, nameof(gate.MinSlice)),
            gate,
            nameof(gate.MinSlice),
            "min_slice: this gate has no slice of time; give it 'where' or 'each'"
        );
        Refuse(
            scenario.Recordings.Count == 0 && (gate.Each == Facet.Group || gate.Where?.Group is not null),
            gate,
            gate.Where is null ? nameof(gate.Each) : nameof(gate.Where),
            "only real recordings have groups"
        );
        if (gate.Where is not { } slice)
        {
            return;
        }

        Refuse(
            !slice.IsOfTime && slice.Group is null,
            gate,
            nameof(gate.Where),
            "where: found nothing, expected stage, posture, hours, fault, after_movement or group"
        );
        Refuse(
            slice.Stage.Contains(Stage.Unscored),
            slice,
            nameof(slice.Stage),
            "stage: what the reference left unscored cannot be judged"
        );
        Refuse(
            binder.IsSet(slice, nameof(slice.Hours)) && !(slice.Hours is [var from, var to] && from < to),
            slice,
            nameof(slice.Hours),
            "hours: expected two numbers that rise, from and to, as in [6, 8]"
        );
    }

    private string FaultNamed(Slice slice, string name)
    {
        List<string> types =
        [
            .. scenario.Faults.Select(fault => fault.Type).Concat(scenario.Link.Faults.Select(fault => Words.Of(fault.Type))),
        ];
        Refuse(types.Count == 0, slice, nameof(slice.Fault), "fault: this scenario has no faults");
        return types.Append(Slice.AnyFault).FirstOrDefault(type => Words.Key(type) == Words.Key(name))
            ?? throw binder.Error(
                slice,
                nameof(slice.Fault),
                Words.Unknown("fault of this scenario", name, types.Append(Slice.AnyFault).Distinct())
            );
    }
}
