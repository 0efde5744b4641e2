using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Scenarios.Mutation;

/// <summary>One detector's unchanged findings on one recording.</summary>
internal sealed record ScoredNight(Exam Exam, Findings Findings, RecordingScore Score);

/// <summary>One detector in one scenario, as it ran. Only gates that it passed can catch a bug: the others fail already.</summary>
internal sealed record Sitting(string Scenario, string Detector, IReadOnlyList<ScoredNight> Nights, IReadOnlyList<Gate> PassedGates)
{
    public IReadOnlyList<RecordingScore> Scores => [.. Nights.Select(night => night.Score)];

    private string OnePerson { get; } = Nights[new RandomStream(0, $"mutate/{Scenario}").Index(Nights.Count)].Exam.Subject;

    /// <summary>The scores with a bug planted; null if it changes nothing here.</summary>
    public IReadOnlyList<RecordingScore>? With(Operator bug, double strength)
    {
        var mutants = Nights.Select(night => Planted(bug, night, strength)).ToList();
        return mutants.TrueForAll(mutant => mutant is null)
            ? null
            :
            [
                .. Nights.Zip(mutants, (night, mutant) =>
                    mutant is null ? night.Score : night.Score.Rescored(night.Exam, night.Findings, mutant)
                ),
            ];
    }

    /// <summary>The first gate that now fails, among those that read the damaged table.</summary>
    public Gate? FirstToFail(IReadOnlyList<RecordingScore> scores, FindingsTable damaged) =>
        PassedGates.FirstOrDefault(gate => MetricCatalog.Find(gate.Metric)!.Reads.HasFlag(damaged) && !new Judgement(gate, scores).Passes);

    /// <summary>How much of its nights a bug's place is.</summary>
    public double ExposureS(Operator bug) => Nights.Sum(night => SiteOf(bug, night).Time.And(new TimeSet(night.Exam.Map.Nights)).DurationS);

    // A live detector's bug is in its first answers too.
    private Findings? Planted(Operator bug, ScoredNight night, double strength) =>
        bug.Plant(night.Findings, SiteOf(bug, night), strength) is var mutant
        && mutant is not null
        && night.Findings.FirstAnswers is { } first
            ? mutant with
            {
                FirstAnswers = (bug.Plant(first, SiteOf(bug, night), strength) ?? first) with { Times = first.Times },
            }
            : mutant;

    private Site SiteOf(Operator bug, ScoredNight night) =>
        new(
            night.Exam,
            bug.Place.TimeIn(night.Exam, night.Findings, night.Exam.Subject == OnePerson),
            new RandomStream(0, $"mutate/{bug.Name}/{Scenario}/{night.Exam.Recording}")
        );
}
