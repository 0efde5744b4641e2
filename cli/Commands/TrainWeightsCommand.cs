using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Engine.Bed.Apneas;
using SleepBench.Engine.Bed.Staging;
using SleepBench.Engine.Learning;
using SleepBench.Engine.Training;
using SleepBench.Scenarios.Training;

namespace SleepBench.Cli.Commands;

internal static class TrainWeightsCommand
{
    public static Command Create(Io io)
    {
        var targets = Flags.Targets(ArgumentArity.ZeroOrMore);
        targets.Description = $"Scenarios whose nights are learned from; by default {TrainingScenarios.DefaultFor(Goal.Bed)}.";
        var output = Flags.Text("--out", "FILE", "The weights to write.");
        output.DefaultValueFactory = _ => "bed-weights.json";
        var jobs = Flags.Jobs();
        var command = new Command("bed-weights", "Fit the two small regressions that are built into the bed engine.")
        {
            targets,
            output,
            jobs,
        };
        var cluster = ClusterFlags.ForTraining(command);
        command.SetAction(parsed =>
        {
            string path = parsed.GetValue(output)!;
            var data = new TrainingData(
                TrainingScenarios.Load(Goal.Bed, parsed.GetValue(targets) ?? [], null, null),
                FeatureSet.Bed,
                io.Warn
            )
            {
                Jobs = parsed.GetValue(jobs) ?? Environment.ProcessorCount,
            };
            using var caller = cluster.Caller(parsed, io, path);
            var (pause, wake) = ProgressDisplay.While(io, progress =>
                BedWeightsTraining.Write(data with { Progress = progress, Cluster = caller }, path, io.Cancellation)
            );
            Show(io, pause, BreathingFalls.TermNames, "falls in breathing are apneas or hypopneas");
            Show(io, wake, ActivityStager.TermNames, "epochs are wake");
            io.Line($"Wrote {Path.GetFullPath(path)}");
        });
        return command;
    }

    private static void Show(Io io, FittedRegression fit, IReadOnlyList<string> terms, string positives)
    {
        io.Line(Invariant($"{fit.Positives} of {fit.Cases} {positives}"));
        io.Table([
            ["term", "weight"],
            ["intercept", Invariant($"{fit.Weights.Intercept:0.000}")],
            .. terms.Zip(fit.Weights.Weights, (term, weight) => new[] { term, Invariant($"{weight:0.000}") }),
        ]);
    }
}
