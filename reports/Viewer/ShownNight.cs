using SleepBench.Recordings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Viewer;

/// <summary>One detector's findings on the night's clock. Without a reference they have no score.</summary>
internal sealed record ShownAnswer(string Name, Findings Findings, RecordingScore? Score)
{
    /// <summary>What an earlier run's detector found on the same night.</summary>
    public ShownAnswer? Baseline { get; init; }
}

/// <summary>All that is known of one recording, to be drawn.</summary>
internal sealed record ShownNight(RecordingInfo Recording)
{
    /// <summary>Where it comes from, such as its scenario, seed and evidence.</summary>
    public IReadOnlyList<string> Origin { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public SignalSpool? Signals { get; init; }

    public Findings? Reference { get; init; }

    public IReadOnlyList<ShownAnswer> Answers { get; init; } = [];

    /// <summary>The scenario's, each with whether it failed in the run.</summary>
    public IReadOnlyList<(Gate Gate, bool Failed)> Gates { get; init; } = [];

    public IReadOnlyList<InjectedFault> Faults { get; init; } = [];

    public IReadOnlyList<InjectedFault> LinkFaults { get; init; } = [];

    public LinkStats? Link { get; init; }

    /// <summary>Each detector, followed by its baseline.</summary>
    public IEnumerable<ShownAnswer> WithBaselines => Answers.SelectMany(answer => new[] { answer, answer.Baseline }).OfType<ShownAnswer>();

    /// <summary>That of the signals and the reference, so that a detector's stray row does not shrink the night to a dot.</summary>
    public Interval Extent()
    {
        Interval?[] known = [Signals is null ? null : new(0, Signals.DurationS), Reference is null ? null : ExtentOf(Reference)];
        var parts = known.OfType<Interval>().ToList() is [_, ..] some
            ? some
            : [.. Answers.Select(answer => ExtentOf(answer.Findings)).OfType<Interval>().DefaultIfEmpty()];
        double startS = parts.Min(part => part.StartS);
        return new Interval(startS, Math.Max(startS + 1, parts.Max(part => part.EndS)));
    }

    private static Interval? ExtentOf(Findings findings) =>
        Placement.Extent(findings)
        ?? (findings.SleepEvents is [_, ..] edges ? new Interval(0, edges.Max(edge => edge.TimeS) + SleepPeriods.ShortestS) : null);
}
