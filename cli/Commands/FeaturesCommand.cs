using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Engine.Learning;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Training;

namespace SleepBench.Cli.Commands;

internal static class FeaturesCommand
{
    private enum TableFormat
    {
        Parquet,
        Csv,
    }

    public static Command Create(Io io)
    {
        var input = new Argument<string>("INPUT")
        {
            Description = "Signals, as for detect; or a scenario, whose labels are then written too.",
        };
        var set = Flags.Value<FeatureSet>("--set", "bed|heart|wrist|wrist-steps|table|oxygen|oxygen-beats", "Which features.");
        set.Required = true;
        var format = Flags.Value<TableFormat>("--format", "parquet|csv", "The form of the table; by default Parquet.");
        var (output, jobs) = (Flags.Out("sleepbench-out/features"), Flags.Jobs());
        var command = new Command("features", "Write the features that models see, to train your own on.")
        {
            input,
            set,
            format,
            output,
            jobs,
        };
        var reading = new ReadFlags(command, times: true, stages: false, signals: true);
        command.SetAction(parsed =>
        {
            var (path, rows, features) = FeatureExport.Write(
                parsed.GetValue(input)!,
                parsed.GetValue(set)!.Value,
                parsed.GetValue(format) == TableFormat.Csv,
                parsed.GetValue(output)!,
                reading.From(parsed, io),
                parsed.GetValue(jobs) ?? Environment.ProcessorCount
            );
            io.Line(
                $"Wrote {Words.Count(rows, "row")} of {Words.Count(features, "feature")} to {Path.GetFullPath(path)}; "
                    + $"{FeatureExport.Description} lists them"
            );
        });
        return command;
    }
}
