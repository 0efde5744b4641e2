using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Judging;

/// <summary>
/// The one judge. Gates, milestones, sweeps and mutation runs all decide by it, whether they come from the command line or from C#.
/// </summary>
internal sealed class Judgement
{
    /// <param name="gate">Its metric must be in the catalog.</param>
    /// <param name="scores">One detector's, on all of a scenario's recordings; none if it broke.</param>
    public Judgement(Gate gate, IReadOnlyList<RecordingScore> scores)
    {
        Gate = gate;
        Metric = MetricCatalog.Find(gate.Metric)!;
        var narrowed = gate.Choose(scores).Within(gate.Where);
        Slices = gate.Each is { } facet
            ? [.. narrowed.By(facet).Select(slice => new Assessment(gate, Metric, slice.Name, slice.Scores))]
            : [new Assessment(gate, Metric, null, narrowed)];
        Deciding = Slices.Where(slice => slice.IsJudged).MinBy(slice => (slice.Passes, gate.Admits(slice.Value), gate.Margin(slice.Value)));
        TrainingPeople = gate.AllowsTrainingPeople
            ? []
            : [.. narrowed.Where(score => score.IsOfTrainingPerson).Select(score => score.Subject).Distinct()];
    }

    public Gate Gate { get; }

    public Metric Metric { get; }

    public IReadOnlyList<Assessment> Slices { get; }

    /// <summary>The worst slice; null if none could be judged, which never passes.</summary>
    public Assessment? Deciding { get; }

    /// <summary>Those whom the detector learned from, unless the scenario allows them. Any at all fails the gate.</summary>
    public IReadOnlyList<string> TrainingPeople { get; }

    public bool Passes => Deciding is { Passes: true } && TrainingPeople.Count == 0;

    /// <summary>Those on whom it failed; none if it passed.</summary>
    public IEnumerable<string> FailedSubjects =>
        Slices.Where(slice => slice.IsJudged && !slice.Passes).SelectMany(slice => slice.FailedSubjects).Distinct();

    /// <summary>Each subject's slice that was too thin to be judged, in words.</summary>
    public IEnumerable<string> ThinSlices =>
        Slices.SelectMany(slice => slice.ThinSubjects.Select(subject => $"{subject} {slice.Slice ?? Gate.Where!.ToString()}"));
}
