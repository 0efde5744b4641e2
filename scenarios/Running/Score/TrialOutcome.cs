using SleepBench.Recordings;
using SleepBench.Reports;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Scenarios.Running;

/// <summary>One detector's score on one recording, or why there is none.</summary>
internal sealed record DetectorOutcome(RecordingScore? Score, string? Error)
{
    public string Name { get; init; } = "";

    public string? FindingsDigest { get; init; }
}

/// <summary>A recording, each detector's findings, and what its exam is made of. Null findings are a broken detector's.</summary>
internal sealed record TrialAnswers(RecordingInfo Recording, IReadOnlyList<Findings?> Findings, Findings Reference, ExamRules Rules);

/// <summary>All that judging needs of one trial. It is what checkpoints and workers hold.</summary>
internal sealed record TrialOutcome(
    string Subject,
    Evidence Evidence,
    IReadOnlyList<DetectorOutcome> Detectors,
    IReadOnlyList<InjectedFault> Faults,
    IReadOnlyList<string> Warnings,
    Timeline? Timeline,
    IReadOnlyList<(string Name, RecordingScore Score)> Scorers
)
{
    public LinkResult? Link { get; init; }

    public IReadOnlyList<TestedFile> RigFiles { get; init; } = [];

    public string Recording { get; init; } = "";

    /// <summary>Its place among the scenario's recordings; null for a simulated one.</summary>
    public int? Entry { get; init; }

    /// <summary>As the study lists it, which may not be the person.</summary>
    public string ListedSubject { get; init; } = "";

    public string Group { get; init; } = "";

    public string SignalsDigest { get; init; } = "";

    public string NightDigest { get; init; } = "";

    public string ExamDigest { get; init; } = "";

    /// <summary>The time that the reference scored, but that lies outside the time in bed and so outside the exam.</summary>
    public double OutOfBedS { get; init; }

    /// <summary>What may be written out. A run drops it from memory unless it will be, and cannot be read again.</summary>
    public TrialAnswers? Answers { get; init; }

    /// <summary>Null unless the run was asked to keep it.</summary>
    public KeptFindings? Kept { get; init; }

    /// <summary>What the readers of its scenario's files had said by then, which a run that reuses it will not hear again.</summary>
    public IReadOnlyList<string> ReaderWarnings { get; init; } = [];
}
