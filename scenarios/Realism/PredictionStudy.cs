using System.Text.RegularExpressions;
using SleepBench.Engine.Training;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Realism;
using SleepBench.Reports.Scoring;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Running;
using YamlDotNet.RepresentationModel;

namespace SleepBench.Scenarios.Realism;

/// <summary>Trains one plain learner on real nights and on as many simulated ones, and tests both on people of either kind.</summary>
internal sealed class PredictionStudy(Cohort reader, CohortSplit real, Action<RunProgress>? progress)
{
    private static readonly string[] NotOfTheSleeper = ["detectors", "gates", "mitigation", "via", "link"];

    private PredictionTask Task => reader.Task;

    public Prediction Measure(Scenario scenario, long seed, string cohortName)
    {
        int learned = real.Folds[0].Training.Count;
        var simulated = Simulate(scenario, seed, learned);
        var features = simulated[0].Features;
        List<CohortNight> training = simulated[..learned];
        List<CohortNight> tested = [.. simulated[learned..].Where(night => !training.Exists(other => other.Person == night.Person))];
        if (tested.Count == 0 || real.Tested.Exists(night => training.Exists(other => other.Person == night.Person)))
        {
            throw new InputException(
                scenario.Target,
                tested.Count == 0
                    ? "all of its people are needed to learn from, and none is left to test; replay more"
                    : "it has the cohort's own people, so the test would not be on strangers; use another seed, or replay other nights"
            );
        }

        // The whole learner comes first, as it takes longest.
        List<List<int>> learners = [[.. Enumerable.Range(0, features.Count)], .. Task.Variants.Select(variant => variant.Among(features))];
        var onReal = new List<ConfusionMatrix>[learners.Count];
        var onSimulated = new List<ConfusionMatrix>[learners.Count];
        List<ConfusionMatrix> transferred = [];
        void Run(int learner, bool isReal)
        {
            if (isReal)
            {
                onReal[learner] = [.. real.Folds.SelectMany(fold => Test(learners[learner], fold.Training, fold.Tested)[0])];
                return;
            }

            var results = Test(learners[learner], training, tested, learner == 0 ? real.Tested : []);
            onSimulated[learner] = results[0];
            if (learner == 0)
            {
                transferred = results[1];
            }
        }

        RunAll([.. Enumerable.Range(0, learners.Count).SelectMany(one => new Action[] { () => Run(one, true), () => Run(one, false) })]);
        return new Prediction(onReal[0], transferred, onSimulated[0])
        {
            Task = Task.Title,
            Cohort = cohortName,
            CohortEvidence = real.Tested.Min(night => night.Evidence),
            Evidence = simulated.Min(night => night.Evidence),
            IsInFolds = real.IsInFolds,
            TrainingNights = learned,
            TestedPeople = [.. real.Tested.Select(night => night.Person).Distinct().Order(StringComparer.Ordinal)],
            Variants = [.. Task.Variants.Select((one, index) => VariantKappas.Of(one.Name, onReal[index + 1], onSimulated[index + 1]))],
            Giveaways = Giveaways(features, simulated),
        };
    }

    private List<CohortNight> Simulate(Scenario scenario, long seed, int learned)
    {
        var settings = scenario.Settings;
        var nights = reader.Read(
            scenario.Edited(yaml =>
            {
                Array.ForEach(NotOfTheSleeper, key => yaml.Take(key));
                yaml.Put("seed", Invariant($"{seed}"));

                // Other sensors change nothing, and stay only because a fault may name them.
                var sensors = (settings.Faults.Count > 0 ? settings.Sensors : []).Append(Task.Sensor).Distinct();
                yaml.Put("sensors", new YamlSequenceNode(sensors.Select(sensor => new YamlScalarNode(sensor.Name))));
                if (settings.Replay.Count == 0)
                {
                    yaml.Put("subjects", Invariant($"{Math.Max(settings.Subjects, learned + real.Tested.Count)}"));
                }
            })
        );
        return nights.Count > learned
            ? nights
            : throw new InputException(
                scenario.Target,
                Invariant($"found {Words.Count(nights.Count, "labelled night")}, expected over {learned}, to learn from and test")
            );
    }

    private void RunAll(List<Action> fits)
    {
        int done = 0;
        Workers.ForEach(
            fits,
            reader.Jobs,
            fit =>
            {
                fit();
                lock (fits)
                {
                    progress?.Invoke(new RunProgress("fitting", Words.Count(fits.Count, "learner"), ++done, fits.Count));
                }
            },
            reader.Cancellation
        );
    }

    /// <summary>For each set of tested nights, a matrix for each person. Its stages stand for the task's classes in order.</summary>
    private List<List<ConfusionMatrix>> Test(List<int> features, List<CohortNight> training, params List<CohortNight>[] sets)
    {
        int classes = Task.Classes.Length;
        var stages = StageClasses.Of(classes);
        var tested = sets.SelectMany(RowsOf).ToList();
        var calls = tested.Zip(new PlainLearner(classes, features, reader.Cancellation).Predict(RowsOf(training), tested)).ToDictionary();
        ConfusionMatrix MatrixOf(IEnumerable<LabelledRows> nights) =>
            new(classes, nights.SelectMany(night => night.Labels.Zip(calls[night], (label, call) => (stages[label], stages[call], 1L))));
        return [.. sets.Select(set => RowsOf(set).GroupBy(night => night.Person).Select(MatrixOf).ToList())];
    }

    private static List<LabelledRows> RowsOf(List<CohortNight> nights) => nights.ConvertAll(night => night.Rows);

    // These say what to change in the simulator, so they must not come from the people set aside.
    private FeatureGiveaways Giveaways(IReadOnlyList<string> features, List<CohortNight> simulated)
    {
        List<PersonRows> PeopleOf(List<CohortNight> nights, int feature) =>
            [
                .. nights
                    .GroupBy(night => night.Person, night => night.Rows)
                    .Select(own => new PersonRows(
                        [.. own.SelectMany(rows => rows.Columns[feature])],
                        [.. own.SelectMany(rows => rows.Labels)]
                    )),
            ];
        return FeatureGiveaways.Of(
            Task.Classes,
            features
                .Index()
                .Where(feature => Regex.IsMatch(feature.Item, PredictionTask.OwnValue))
                .Select(feature => (feature.Item, PeopleOf(real.Open, feature.Index), PeopleOf(simulated, feature.Index)))
        );
    }
}
