using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Exams;

namespace SleepBench.Reports;

/// <summary>The methods paragraph of a study. It says only what was done in this one.</summary>
internal static class StudyMethods
{
    private const string OfScreening =
        "In screening, each person counted once, with the mean index of their nights, and one with no result counted as wrongly sorted. "
        + "Shares have Clopper-Pearson intervals, and their ratios MOVER-R ones. The ROC area, the linearly weighted kappa and ICC(2,1) "
        + "resample people.";

    /// <summary>Null for a simulation.</summary>
    public static List<string>? Of(ScenarioResult scenario)
    {
        if (scenario.Study is not { } study)
        {
            return null;
        }

        var scores = scenario.Detectors.SelectMany(detector => detector.Scores).ToList();
        string[] ofSleep = scenario.Detectors is [_, ..] all && all.All(one => one.IsAScreener) ? [] : OfStages(scenario, study);
        string[] sentences =
        [
            $"{Words.Count(scenario.Recordings, "recording")} of {Words.Count(scenario.Subjects, "subject")} were scored with "
                + $"SleepBench {Product.Version}"
                + (study.Unreadable.Count == 0 ? "" : $"; {study.Unreadable.Count} more could not be read")
                + (study.Exclusions.Count == 0 ? "." : $"; the study excluded {study.Exclusions.Count} more."),
            study.NightsWithLights == 0 ? "" : $"The study gave the lights' times for {Words.Count(study.NightsWithLights, "night")}.",
            scores.Exists(score => score.IsOfTotals)
                ? "Where a side had only a night's totals, each side's measures were those of its own night, by its own definitions."
                : "",
            scores.Exists(score => score.IsAbsent && score.SleepWake is not null)
                ? "Where a device lacked a night, that person's metrics are undefined and left out of the means. "
                    + "In the discrepancies of a device that gives epochs, the night counts as no sleep."
                : "",
            .. scores is [_, ..] && scores.TrueForAll(score => score.IsOfTotals) ? ofSleep[^1..] : ofSleep,
            "Intervals of metrics and milestones are for the mean over people: "
                + "the wider of a percentile bootstrap of 2,000 resamples and a Student interval.",
            .. OfTests(scenario, study),
            scenario.Detectors.Any(detector => detector.Screening is not null) ? OfScreening : "",
        ];
        return [.. sentences.Where(sentence => sentence.Length > 0)];
    }

    private static string[] OfTests(ScenarioResult scenario, StudyResult study) =>
        [
            scenario.Detectors.Any(detector => detector.Analysis?.Discrepancies.Values.Any(one => one.Icc is not null) == true)
                ? "The ICC is of absolute agreement for single measurements, ICC(2,1)."
                : "",
            study.Analysis.Margins.Stated().Count == 0
                ? ""
                : "Equivalence was tested by two one-sided t tests at 5%, on each person's mean difference, against the stated margins.",
            study.Cohort.Subgroups.Values.Any(own => own.Count > 0)
                ? $"Subgroups of {CohortResult.MinPeopleOfALevel} people or more were compared by Welch's test, with Holm's adjustment."
                : "",
            study.Cohort.Paired.Count == 0
                ? ""
                : "Detectors were compared by paired t tests over people, with Holm's adjustment. A ranking names one as the best only "
                    + "if it beats each of the others at 5% after Bonferroni's correction.",
        ];

    private static string[] OfStages(ScenarioResult scenario, StudyResult study) =>
        [
            "Epochs were paired by time on the reference's grid, and those unscored on either side were excluded. "
                + (
                    scenario.Detectors.Any(detector => detector.Scores.Any(score => score.Audit?.AppliedShiftS is not (null or 0)))
                        ? "The findings were shifted by the amounts in the alignment table."
                        : "No findings were shifted."
                ),
            study.Scorers.Count == 0
                ? ""
                : $"The reference was the majority of {study.Scorers.Count} scorers, "
                    + "with ties going to the one who agreed most with the rest that night.",
            study.Analysis.Measures == MeasuredOver.BothScored
                ? "Sleep measures were taken only over the epochs that both sides scored, "
                    + "which hides any time that the device left out."
                : "The reference's sleep measures were taken over its whole night, and the device's over the same epochs, "
                    + "with unscored time counted as not asleep.",
            "Sleep measures, discrepancies and per-stage agreement follow Menghini et al. 2021, "
                + "with the size of a measurement taken as "
                + (study.Analysis.Size == SizeMeasure.Mean ? "the mean of the pair" : "the reference's value")
                + (study.Analysis.Log ? " and limits from logarithms" : "")
                + (
                    study.Analysis.Intervals == IntervalMethod.Bootstrap
                        ? ". Their 95% intervals are a basic bootstrap of 10,000 resamples of people."
                        : ". Their 95% intervals are Student's, or resample people where some have several nights."
                ),
        ];
}
