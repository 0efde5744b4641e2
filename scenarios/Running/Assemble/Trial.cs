using SleepBench.Recordings;
using SleepBench.Reports;
using SleepBench.Scenarios.Detectors;
using SleepBench.Simulator;

namespace SleepBench.Scenarios.Running;

/// <summary>One device's finished findings, and what the user asked to have added to its own times.</summary>
internal sealed record DeviceFindings(string Name, Findings Findings, double ShiftS);

/// <summary>What a trial is judged against. It is asked for only after the detectors have finished, and they never see it.</summary>
/// <param name="Reference">The truth.</param>
/// <param name="Devices">The finished findings that came with the recording.</param>
/// <param name="Faults">The faults that were injected.</param>
internal sealed record TrialTruth(Findings Reference, IReadOnlyList<DeviceFindings> Devices, IReadOnlyList<InjectedFault> Faults)
{
    public IReadOnlyList<Scorer> Scorers { get; init; } = [];

    public LinkStats? Link { get; init; }

    /// <summary>Why the signals stopped short, which breaks every detector.</summary>
    public string? Error { get; init; }

    /// <summary>The closed loop's result for a detector and its findings; null for one that did not drive it.</summary>
    public Func<string, Findings?, MitigationResult?>? Mitigation { get; init; }

    public IReadOnlyList<InjectedFault> LinkFaults { get; init; } = [];

    /// <summary>What a rig's commands named on this night.</summary>
    public IReadOnlyList<TestedFile> RigFiles { get; init; } = [];

    public TrialTruth WithLink(IEnumerable<InjectedFault> faults, IEnumerable<string> warnings) =>
        WithNotes(warnings) with
        {
            LinkFaults = [.. faults],
        };

    public TrialTruth WithNotes(IEnumerable<string> notes) =>
        this with
        {
            Reference = Reference with { Notes = [.. Reference.Notes, .. notes] },
        };
}

/// <summary>One recording through all of a scenario's detectors: the unit of parallel work.</summary>
/// <param name="Subject">Whose it is.</param>
/// <param name="Evidence">What its figures rest on.</param>
/// <param name="Info">Its name, true clock and channels.</param>
/// <param name="Source">Its signals; null when there are only finished findings.</param>
/// <param name="Truth">Gives the truth, from the signals' length in seconds.</param>
internal sealed record Trial(string Subject, Evidence Evidence, RecordingInfo Info, ISignalSource? Source, Func<double, TrialTruth> Truth)
{
    /// <summary>Its place among the scenario's recordings; null for a simulated one, whose clock needs no audit.</summary>
    public int? Entry { get; init; }

    /// <summary>Who it is in any scenario: a virtual person is one only together with the seed.</summary>
    public string Person
    {
        get => field ?? Subject;
        init;
    }

    /// <summary>The scenario's, unless a rig or a closed loop has changed one for this night.</summary>
    public IReadOnlyList<DetectorEntry> Detectors { get; init; } = [];

    public SimulatedRecording? Simulation { get; init; }

    /// <summary>The truth of the same night if nothing moves the bed.</summary>
    public Func<Findings>? Control { get; init; }

    public string Group { get; init; } = "";

    /// <summary>The subject as the study lists it, before its table of participants says whose night it is.</summary>
    public string ListedSubject
    {
        get => field ?? Subject;
        init;
    }

    /// <summary>What the user asked to have added to the findings' times.</summary>
    public double ShiftS { get; init; }
}
