using SleepBench.Engine.Learning;
using SleepBench.Engine.Training;
using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Scenarios.Training;

/// <summary>Pools a model's findings on people whom it had not seen. Every label counts, so an abstention is a miss.</summary>
internal static class HeldOutScore
{
    public static HeldOut Of(Goal goal, string split, IReadOnlyList<(Example Example, Findings Found)> nights)
    {
        OrderedDictionary<string, double?> figures = [];
        void Add(string name, double? value) => figures[name] = value is { } known && double.IsFinite(known) ? Math.Round(known, 4) : null;
        long rows;
        if (new Recipe(goal).IsOfApnea)
        {
            var minutes = nights
                .Select(night => (Labels: night.Example.Reference.Body!, Calls: night.Found.Body!))
                .SelectMany(night =>
                    night.Labels.ApneaMinutes!.Select(
                        (truth, minute) => (Truth: truth, Call: night.Calls.IsApneicAt(night.Labels.MinutesFromS + (60 * (minute + 0.5))))
                    )
                )
                .Where(minute => minute.Truth is not null)
                .ToList();
            double? Right(Func<bool?, bool> among) =>
                minutes.Where(minute => among(minute.Truth)).Average(minute => (double?)(minute.Call == minute.Truth ? 1 : 0));
            Add("apnea.minute_sensitivity", Right(truth => truth == true));
            Add("apnea.specificity", Right(truth => truth == false));
            Add("apnea.minute_accuracy", Right(_ => true));
            rows = minutes.Count;
        }
        else
        {
            var scores = nights
                .Select(night => new RecordingScore(
                    new Exam(
                        "",
                        "",
                        night.Example.Recording.Clock,
                        night.Example.Reference with
                        {
                            Body = null,
                        },
                        new ExamRules { IsInBed = goal != Goal.Wrist }
                    ),
                    night.Found
                ))
                .ToList();
            var sleepWake = ConfusionMatrix.Sum(2, scores.Select(score => score.SleepWake).OfType<ConfusionMatrix>());
            (string, ConfusionMatrix)[] staged =
                goal == Goal.Wrist
                    ? []
                    : [("stages", ConfusionMatrix.Sum(4, scores.Select(score => score.Stages).OfType<ConfusionMatrix>()))];
            foreach (var (name, matrix) in staged.Append(("sleep_wake", sleepWake)))
            {
                var (accuracy, kappa) = WithMisses(matrix);
                Add(name + ".kappa", kappa);
                Add(name + ".accuracy", accuracy);
            }

            if (goal == Goal.Wrist)
            {
                Add("events.ap", new AveragePrecision(scores.SelectMany(score => score.Events), StepNumbers.KaggleTolerances).Value);
            }

            rows = sleepWake.ScorableEpochs;
        }

        return new HeldOut(nights[0].Example.Evidence, split, nights.DistinctBy(night => night.Example.Person).Count(), rows, figures);
    }

    /// <summary>Accuracy and Cohen's kappa with "no answer" as one more class, which the reference never has.</summary>
    public static (double Accuracy, double Kappa) WithMisses(ConfusionMatrix matrix)
    {
        double all = matrix.ScorableEpochs;
        double accuracy = matrix.Labels.Sum(stage => matrix[stage, stage]) / all;
        double byChance = matrix.Labels.Sum(stage =>
            (matrix.InReference(stage) + matrix[stage, Stage.Unscored]) / all * (matrix.Labels.Sum(truth => matrix[truth, stage]) / all)
        );
        return (accuracy, (accuracy - byChance) / (1 - byChance));
    }
}
