using SleepBench.Recordings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports;

/// <summary>Which nights' findings a run writes out.</summary>
internal enum Keep
{
    None,
    Failed,
    All,
}

/// <summary>One detector's findings on a night, on the reference's clock, and how they were paired with the reference.</summary>
internal sealed record KeptAnswer(string Detector, Findings Findings, RecordingScore Score);

/// <summary>A night whose findings are written out. No other of its scenario has its name. A detector that broke has no answer.</summary>
internal sealed record KeptNight(RecordingInfo Recording, string Subject, IReadOnlyList<KeptAnswer> Answers);
