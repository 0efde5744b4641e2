using SleepBench.Recordings;
using SleepBench.Reports;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Scenarios.Running;

/// <summary>Marks an earlier run's findings against this run's exams, so that their errors can be compared moment by moment.</summary>
internal static class BaselineScores
{
    /// <summary>One for each night, in order. Null unless the baseline's findings can be had for all of them.</summary>
    public static List<RecordingScore>? Of(
        ScenarioRun run,
        string baselinePath,
        IReadOnlyList<RunNight> nights,
        string detector,
        CancellationToken cancellation
    )
    {
        try
        {
            string folder = RunIndex.FolderOf(baselinePath);
            var baseline = new BaselineNights(folder, RunIndex.Read(folder), run.Scenario.Name, cancellation);
            List<RecordingScore> scores = [];
            foreach (var (night, (outcome, answers)) in nights.Zip(run.WithAnswers()))
            {
                var now = answers.Findings.Zip(outcome.Detectors).Single(one => one.Second.Name == detector).First;
                if (now is null || baseline.Find(night, detector, now, answers.Recording, warn: _ => { }) is not { } old)
                {
                    return null;
                }

                var exam = new Exam(outcome.Recording, outcome.Subject, answers.Recording.Clock, answers.Reference, answers.Rules);
                scores.Add(new RecordingScore(exam, old));
            }

            return scores;
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            // Results alone are a baseline too, and damaged findings must not cost the run its report.
            return null;
        }
    }
}
