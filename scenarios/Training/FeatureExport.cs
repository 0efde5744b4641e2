using SleepBench.Engine.Learning;
using SleepBench.Engine.Training;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios.Files;

namespace SleepBench.Scenarios.Training;

/// <summary>Writes the features that models see, with the labels if the input is a scenario.</summary>
internal static class FeatureExport
{
    public const string Description = "features.json";
    private const string Kind = "features";
    private const int Version = 1;

    public static (string Path, long Rows, int Features) Write(
        string input,
        FeatureSet set,
        bool asCsv,
        string folder,
        ReadOptions options,
        int jobs
    )
    {
        using var output = new StagedOutput();
        string description = Path.Combine(folder, Description);
        string file = asCsv ? "features.csv" : "features.parquet";
        var descriptionFile = output.Create(description, path => VersionedJson.IsKind(path, Kind));
        bool IsOurs(string path) =>
            File.Exists(description) && VersionedJson.Read<Contents>(description, Kind, Version).File == Path.GetFileName(path);
        string other = Path.Combine(folder, asCsv ? "features.parquet" : "features.csv");
        if (IsOurs(other))
        {
            output.DeleteOnCommit(other);
        }

        bool isScenario = ScenarioTargets.IsYaml(input) || (!Path.Exists(input) && ShippedSuites.Matching(input).Count > 0);
        var nights = isScenario
            ? new TrainingData(Scenario.Load(input), set, options.Warn) { Jobs = jobs }
                .Read(options.Cancellation)
                .Select(night => night.Example)
            : SignalFiles
                .Read(input, options, TrainingData.UseOf(set))
                .Select(source => new Example(
                    source.Info.Name,
                    source.Info,
                    Evidence.Recorded,
                    TrainingData.Extract(source, set, _ => { }, options.Cancellation),
                    new Findings()
                ));
        string[] labels = isScenario ? [.. Outputs.Of(set).SelectMany(names => names).Distinct()] : [];
        Contents? contents = null;
        long rows = 0;
        using (var writer = new NumberTableWriter(output.Create(Path.Combine(folder, file), IsOurs), asCsv))
        {
            foreach (var night in nights)
            {
                var table = night.Features();
                contents ??= new Contents(file, set, table.StepS, [.. table.Names], [.. labels.Select(label => "label_" + label)]);
                if (!contents.Features.SequenceEqual(table.Names))
                {
                    throw new InputException(input, $"{Words.Quote(night.Recording.Name)} has other columns than the first recording");
                }

                writer.Write(
                    [("recording", night.Recording.Name), ("subject", night.Person)],
                    table.StepS,
                    [
                        .. table.Names.Select(name => (name, table[name])),
                        .. contents.Labels.Zip(Labels.Of(night.Reference, labels, table.StepS, table.Rows)),
                    ]
                );
                rows += table.Rows;
            }
        }

        VersionedJson.Write(descriptionFile, Kind, Version, contents ?? throw new InputException(input, "found no recording"));
        options.Cancellation.ThrowIfCancellationRequested();
        output.Commit();
        return (Path.Combine(folder, file), rows, contents.Features.Count);
    }

    private sealed record Contents(
        string File,
        FeatureSet FeatureSet,
        double StepS,
        IReadOnlyList<string> Features,
        IReadOnlyList<string> Labels
    );
}
