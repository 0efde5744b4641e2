using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Reports.Study;

namespace SleepBench.Scenarios.Running;

/// <summary>Joins a study's people to their traits, and says what of its plan could not be carried out.</summary>
internal sealed class StudyCohort
{
    private const string GroupTrait = "group";

    public StudyCohort(ScenarioRun run, IReadOnlyList<TrialOutcome> trials, IReadOnlyList<DetectorResult> detectors)
    {
        var (settings, study) = (run.Scenario.Settings, run.Study!);
        var traits = settings.People?.Traits(trials.ToLookup(trial => trial.Subject, trial => trial.ListedSubject), Warnings.Add) ?? [];
        bool hasItsOwn = settings.Participants.GroupColumn is not null || traits.Exists(trait => Words.Key(trait.Name) == GroupTrait);
        Result = new CohortResult(detectors, settings.Gates.Select(gate => gate.Metric), [.. hasItsOwn ? [] : Groups(trials), .. traits]);
        if (study.Excluded.Count > 0)
        {
            Warnings.Add(
                $"the study excludes {Words.Count(study.Excluded.Count, "night")}: {Words.Some(study.Excluded.Select(one => one.Night))}"
            );
        }

        Warnings.AddRange(
            study.IdleExclusions.Select(one => $"the exclusion of {Words.Quote(one.Night ?? one.Subject!)} names no night of the study")
        );
        foreach (var (name, analysis) in detectors.Where(one => one.Analysis is not null).Select(one => (one.Name, one.Analysis!)))
        {
            if (analysis.Labels.Count < settings.Analysis.Classes)
            {
                var (asked, given) = (settings.Analysis.Classes, analysis.Labels.Count);
                Warnings.Add(Invariant($"{name} and the reference do not give {asked} stages throughout, so its tables have {given}"));
            }

            Warnings.AddRange(
                settings
                    .Analysis.Margins.Stated()
                    .Keys.Except(analysis.Discrepancies.Keys)
                    .Select(measure => $"{name} has no {measure} to test for equivalence")
            );
        }
    }

    public CohortResult Result { get; }

    public List<string> Warnings { get; } = [];

    // Someone with nights in two groups would make the groups depend on each other, so they are in neither.
    private static IEnumerable<Trait> Groups(IReadOnlyList<TrialOutcome> trials)
    {
        var people = trials.GroupBy(trial => trial.Subject, trial => trial.Group).ToList();
        var groups = people.Where(own => own.Distinct().ToList() is [[_, ..]]).ToDictionary(own => own.Key, own => own.First());
        return groups.Count == 0 ? [] : [Trait.OfWords(GroupTrait, groups, people.Count)];
    }
}
