using SleepBench.Engine.Learning;
using SleepBench.Engine.Training;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Realism;
using SleepBench.Scenarios.Running;
using SleepBench.Scenarios.Training;

namespace SleepBench.Scenarios.Realism;

/// <summary>One night as a task sees it, with its samples of the layers that it shows.</summary>
internal sealed record CohortNight(
    LabelledRows Rows,
    IReadOnlyList<string> Features,
    Evidence Evidence,
    IReadOnlyDictionary<Layer, List<Sample>> Samples
)
{
    public string Person => Rows.Person;
}

/// <summary>The labelled nights of a scenario, real or simulated. Both sides of a prediction are read by this one code.</summary>
internal sealed record Cohort(PredictionTask Task, int Jobs, Action<string> Warn, CancellationToken Cancellation)
{
    /// <summary>The SD of a Gaussian to smooth activity by.</summary>
    public double SmoothingS { get; init; }

    public List<CohortNight> Read(Scenario scenario)
    {
        var nights = new TrainingData([scenario], Task.Features, Warn) { Jobs = Jobs }
            .Read(NightOf, Cancellation)
            .ToLookup(night => night.Value.Rows.Labels.Length > 0, night => night.Value);
        if (nights[false].Any())
        {
            string problem = $"found no labels to learn {Task.Title} for {Words.Some(nights[false].Select(night => night.Person))}";
            Warn(nights[true].Any() ? problem + ", which are left out" : throw new InputException(scenario.Target, problem));
        }

        return [.. nights[true]];
    }

    private List<double> BeatsOf(RecordingInfo recording, SampleCollector collector)
    {
        if (Task.Sensor != SensorKind.Beats || recording.Channels.FirstOrDefault(SensorKind.Beats.Has) is not { } channel)
        {
            return [];
        }

        var beats = new BeatChannel(channel);
        beats.Write([.. collector[recording.IndexOf(channel.Name)]]);
        return beats.TimesS;
    }

    private CohortNight NightOf(Trial trial, ISignalSource source)
    {
        double durationS = 0;
        var beats = new SampleCollector(source.Info, SensorKind.Beats.Has);
        FeatureTable table;
        if (Task.Features != FeatureSet.Table)
        {
            table = TrainingData.Extract(source, Task.Features, lengthS => durationS = lengthS, Cancellation, beats).Features();
        }
        else
        {
            table = ActivityFeatures.Of(ActivityFeatures.Smoothed(ActivityFeatures.EpochsOf(source, Cancellation), SmoothingS));
            durationS = table.Rows * table.StepS;
        }

        var reference = TrainingData.ReferenceOf(trial, durationS);
        var stages = reference.Hypnogram is { Classes: >= 4 } staged ? staged : null;
        var samples = new Dictionary<Layer, List<Sample>>
        {
            [HypnogramFeatures.Layer] = stages is null ? [] : [.. HypnogramFeatures.Of(trial.Person, stages)],
            [VitalFeatures.Heart] = [.. VitalFeatures.OfBeats(trial.Person, BeatsOf(source.Info, beats), stages)],
        };
        return new CohortNight(RowsOf(trial.Person, table, reference), table.Names, trial.Evidence, samples);
    }

    // A row in a gap of the signal is still tested.
    private LabelledRows RowsOf(string person, FeatureTable table, Findings reference)
    {
        float[][] outputs = Labels.Of(reference, Task.Outputs, table.StepS, table.Rows);
        int each = Task.EpochsPerLabel;
        int[] firsts = [.. Enumerable.Range(0, table.Rows / each).Select(row => row * each).Where(row => !float.IsNaN(outputs[0][row]))];
        var means = table.Names.Select(name => Rolling.Mean(table[name], 0, each - 1));
        return new LabelledRows(
            person,
            [.. means.Select(column => Array.ConvertAll(firsts, row => column[row]))],
            Array.ConvertAll(firsts, row => outputs is [var only] ? (int)only[row] : Array.FindIndex(outputs, column => column[row] == 1))
        );
    }
}
