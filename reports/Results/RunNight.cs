using SleepBench.Recordings;

namespace SleepBench.Reports;

/// <summary>One recording of a scenario, with what it takes to find it again and to know it. <c>nights.json</c> holds these.</summary>
/// <param name="Name">No other of its scenario has it.</param>
/// <param name="Subject">Whose it is.</param>
/// <param name="Recording">Its own name.</param>
/// <param name="Entry">Its place among the scenario's <c>recordings</c>; null for a simulated one.</param>
/// <param name="SignalsDigest">Of the samples that the detectors got.</param>
/// <param name="ReferenceDigest">Of its exam.</param>
/// <param name="FindingsDigests">For each detector that did not break.</param>
internal sealed record RunNight(
    string Name,
    string Subject,
    string Recording,
    int? Entry,
    string SignalsDigest,
    string ReferenceDigest,
    IReadOnlyDictionary<string, string> FindingsDigests
)
{
    /// <summary>Whether a failed gate names its person, or one of its costliest episodes.</summary>
    public bool Failed { get; init; }

    /// <summary>Whether its findings are in the folder <c>kept</c>.</summary>
    public bool Kept { get; init; }

    /// <summary>Of a rig's link, which cannot be played again; otherwise empty.</summary>
    public IReadOnlyList<RigFault> RigFaults { get; init; } = [];
}

internal sealed record RigFault(string Type, double StartS, double EndS)
{
    public InjectedFault Injected(int index) => new(index, Type, "link", new Interval(StartS, EndS));
}

/// <summary>What a scenario is read again from.</summary>
/// <param name="Yaml">Its keys, with its fragments and its edition laid in.</param>
/// <param name="Folder">Where its paths start.</param>
/// <param name="Detector">The words of <c>--detector</c>, if any.</param>
/// <param name="TypedIn">The folder in which those were typed.</param>
/// <param name="RigDetector">The detector whose place a rig's hub took, if any.</param>
internal sealed record ScenarioRecipe(string Yaml, string Folder, string? Detector, string TypedIn, string? RigDetector)
{
    /// <summary>Whether a rig's hub moved the bed, so that only the hub could make the same night again.</summary>
    public bool IsUnrepeatable { get; init; }
}
