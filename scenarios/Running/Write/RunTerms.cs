using SleepBench.Reports;
using SleepBench.Scenarios.Files;

namespace SleepBench.Scenarios.Running;

/// <summary>What the user says of a run for its record, and the files that its gates are held against.</summary>
internal sealed record RunTerms
{
    public DateTimeOffset Began { get; } = DateTimeOffset.FromUnixTimeSeconds(TimeProvider.System.GetUtcNow().ToUnixTimeSeconds());

    public string? Label { get; init; }

    public OrderedDictionary<string, string> Fields { get; init; } = [];

    public string? WaiversFile { get; init; }

    public string? RequirementsFile { get; init; }

    /// <summary>Those that can change a verdict, for a shell.</summary>
    public IEnumerable<string> Arguments => [.. Shell.Flag("--waivers", WaiversFile), .. Shell.Flag("--requirements", RequirementsFile)];

    public List<Requirement>? ReadRequirements() => RequirementsFile is null ? null : RequirementList.Read(RequirementsFile);

    public Waivers? ReadWaivers(Selection selection)
    {
        if (WaiversFile is null)
        {
            return null;
        }

        var leftOut = (
            from scenario in selection.LeftOut()
            from gate in scenario.Settings.Gates
            select (scenario.Name, Gate: new GateResult { Gate = gate })
        ).ToList();
        return new Waivers(WaiverFile.Read(WaiversFile), DateOnly.FromDateTime(Began.UtcDateTime), waiver =>
            leftOut.Exists(one => waiver.Names(one.Name, one.Gate))
        );
    }
}
