using SleepBench.Recordings;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports;

/// <summary>How often one of a scenario's faults struck, over all subjects.</summary>
internal sealed record FaultCount(string Type, string Sensor, int Occurrences, double DurationS);

/// <summary>The outcome of one scenario.</summary>
public sealed class ScenarioResult
{
    internal ScenarioResult() { }

    /// <summary>The scenario's name.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>The seed that was used.</summary>
    public long Seed { get; internal init; }

    /// <summary>The weakest evidence among its recordings.</summary>
    public Evidence Evidence { get; internal init; }

    /// <summary>An error if a detector broke, and a failure if a recording could not be read; otherwise what the gates say.</summary>
    public Verdict Verdict =>
        Detectors.Any(detector => detector.Error is not null) ? Verdict.Error
        : Study?.Failures.Any() == true ? Verdict.Failed
        : Gates.Select(gate => gate.Verdict).Worst();

    /// <summary>Each gate, in the scenario's order.</summary>
    public IReadOnlyList<GateResult> Gates { get; internal set; } = [];

    /// <summary>Each detector, in the scenario's order.</summary>
    public IReadOnlyList<DetectorResult> Detectors { get; internal init; } = [];

    /// <summary>What may make the verdict mean less than it seems to.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    internal string Description { get; init; } = "";

    /// <summary>Null if the scenario says nothing.</summary>
    internal About? About { get; init; }

    /// <summary>Of the simulator; null for real recordings.</summary>
    internal int? Edition { get; init; }

    internal int Subjects { get; init; }

    internal int Recordings { get; init; }

    internal IReadOnlyList<FaultCount> Faults { get; init; } = [];

    /// <summary>What a rig's commands named, for the record.</summary>
    internal IReadOnlyList<TestedFile> RigFiles { get; init; } = [];

    /// <summary>It holds the path as the user typed it, so it stays out of <c>results.json</c>.</summary>
    internal string ReplayCommand { get; init; } = "";

    /// <summary>Empty unless the signals went over a serial link to our own host.</summary>
    internal IReadOnlyList<LinkResult> Links { get; init; } = [];

    internal IReadOnlyList<MitigationResult> Mitigation =>
        [.. Detectors.SelectMany(detector => detector.Scores).Select(score => score.Mitigation).OfType<MitigationResult>()];

    /// <summary>Equal for two runs on the same signals and truth.</summary>
    internal string NightsDigest { get; init; } = "";

    /// <summary>Equal for two runs that were scored against the same references, over the same part of them.</summary>
    internal string ReferenceDigest { get; init; } = "";

    /// <summary>Whether some of the reference's epochs went unscored for lying outside the time in bed.</summary>
    internal bool IsCutToBed { get; init; }

    internal Reports.Exams.MeasuredOver Measures { get; init; }

    /// <summary>How the exam differs from the plain one, in words.</summary>
    internal IEnumerable<string> ExamNotes =>
        new[]
        {
            Ceiling is null ? null : "the reference's stages are those of simulated scorers",
            IsCutToBed ? "epochs are scored over the time in bed" : null,
            Measures == Reports.Exams.MeasuredOver.BothScored ? "sleep measures are over the epochs that both sides scored" : null,
        }.OfType<string>();

    /// <summary>With simulated scorers: what the true stages reach against them.</summary>
    internal OrderedDictionary<string, double>? Ceiling { get; init; }

    internal Timeline? WorstTimeline { get; init; }

    /// <summary>They are read one at a time from the run's checkpoints, so only while those last.</summary>
    internal IEnumerable<KeptNight> Kept { get; init; } = [];

    internal int KeptCount => Nights.Count(night => night.Kept);

    /// <summary>In the order of the run.</summary>
    internal IReadOnlyList<RunNight> Nights { get; init; } = [];

    /// <summary>Null unless it was run.</summary>
    internal ScenarioRecipe? Recipe { get; init; }

    /// <summary>The nights that failed, the most telling first. The failed gates take turns.</summary>
    internal IEnumerable<RunNight> FailedNights =>
        Gates.SelectMany(gate => NightsOf(gate).Index()).OrderBy(one => one.Index).Select(one => one.Item).Distinct();

    /// <summary>Null for a simulation.</summary>
    internal StudyResult? Study { get; init; }

    /// <summary>Everything that keeps it from passing.</summary>
    internal IEnumerable<string> Problems =>
        [
            .. Detectors.Select(detector => detector.Error).OfType<string>(),
            .. Study?.Failures ?? [],
            .. Gates.Where(gate => gate.Fails).Select(gate => gate.Explained),
        ];

    internal IEnumerable<ProgramUsage> Usages => Detectors.Select(detector => ProgramUsage.Of(Name, detector)).OfType<ProgramUsage>();

    internal bool IsProblem => Verdict is Verdict.Failed or Verdict.Error;

    /// <summary>The metrics that sum up its detectors; null if none gives the body's tables.</summary>
    internal IEnumerable<string>? BodyHeadlines =>
        Detectors.Where(detector => detector.Bed is not null).ToList() is [_, ..] ofTheBody
            ? ofTheBody.SelectMany(one => one.IsAScreener ? MetricCatalog.ScreeningHeadlines : MetricCatalog.BedHeadlines).Distinct()
            : null;

    internal ScenarioResult WithGates(Func<GateResult, GateResult> change)
    {
        var copy = (ScenarioResult)MemberwiseClone();
        copy.Gates = [.. Gates.Select(change)];
        return copy;
    }

    /// <summary>The nights that a gate failed on: those of its costliest episodes, and then its worst people's.</summary>
    internal IEnumerable<RunNight> NightsOf(GateResult gate)
    {
        if (gate.Passed || !Nights.Any(night => night.Failed))
        {
            return [];
        }

        var bySubject = Nights.ToLookup(night => night.Subject);
        return gate
            .Episodes.Value.Take(Explaining.Episode.MostListed)
            .Select(episode => Nights.First(night => night.Name == episode.Score.Night))
            .Concat(gate.BySubject.Where(one => one.Fails).SelectMany(one => bySubject[one.Subject]))
            .Distinct();
    }
}
