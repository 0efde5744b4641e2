using System.CommandLine;
using System.CommandLine.Parsing;
using SleepBench.Cli.Terminal;
using SleepBench.Engine.Learning;
using SleepBench.Engine.Training;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Html;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Training;

namespace SleepBench.Cli.Commands;

/// <summary>One subcommand of <c>train</c>.</summary>
internal sealed class TrainCommand
{
    private readonly Goal goal;
    private readonly Argument<string[]> targets = Flags.Targets(ArgumentArity.ZeroOrMore);
    private readonly Option<string> signals = Flags.Text(
        "--signals",
        "FILE",
        "Real signals to learn from, such as Kaggle's train_series.parquet. Goes with --reference."
    );
    private readonly Option<string> reference = Flags.Text("--reference", "FILE", "Their labels, such as train_events.csv.");
    private readonly Option<Architecture?> model;
    private readonly Option<SplitKind?> split = Flags.Value<SplitKind>(
        "--split",
        "folds|holdout|time",
        "How it is measured: folds by person (the default for trees), 80/20 by person (for networks), or in time order for one person."
    );
    private readonly Option<int?> folds = Flags.Value<int>("--folds", "N", "How many folds; by default 5.", 2, 100);
    private readonly Option<int?> people = Flags.Value<int>("--people", "N", "Use a seeded sample of this many people.", 1, 1e6);
    private readonly Option<int?> subset = Flags.Value<int>("--subset", "K", "Which sample, from 1. No two share a person.", 1, 1e6);
    private readonly Option<ClassWeights?> weights = Flags.Value<ClassWeights>(
        "--class-weights",
        "none|mild|balanced",
        "How much more rare classes count."
    );
    private readonly Option<double?> simulated = Flags.Value<double>(
        "--simulated-weight",
        "W",
        "The weight of a simulated row, against 1 for a real one.",
        0.001,
        1000
    );
    private readonly Option<int?> rounds = Flags.Value<int>(
        "--rounds",
        "N",
        "Trees for each output, or a network's passes over the data.",
        1,
        5000
    );
    private readonly Option<int?> depth = Flags.Value<int>("--depth", "N", "The depth of a tree, or a network's layers.", 1, 16);
    private readonly Option<double?> rate = Flags.Value<double>("--rate", "R", "The learning rate.", 1e-5, 1);
    private readonly Option<bool> search = new("--search")
    {
        Description = "Try five settings of rounds, depth and rate within the training people. It takes about six times as long.",
    };
    private readonly Option<long?> seed = Flags.Value<long>(
        "--seed",
        "N",
        "The seed of the splits, the samples and the model; by default 1.",
        0,
        1e15
    );
    private readonly Option<string> from = Flags.Text("--from", "MODEL", "Go on training this tcn, in place of starting anew.");
    private readonly Option<string> beside = Flags.Text("--beside", "MODEL", "Measure it blended with this model, as heart blends two.");
    private readonly Option<string> python = Flags.Text("--python", "PROGRAM", "The Python that has PyTorch and ONNX, for a network.");
    private readonly Option<string> output = Flags.Out("sleepbench-out/model");
    private readonly Option<int?> jobs = Flags.Jobs();

    private TrainCommand(Goal goal)
    {
        this.goal = goal;
        model = Flags.Value<Architecture>(
            "--model",
            string.Join('|', Recipe.ArchitecturesOf(goal).Select(one => Words.Of(one))),
            "The kind of model; by default boosted trees."
        );
        targets.Description =
            "Scenarios whose nights are learned from: simulated, replayed or recorded."
            + (goal == Goal.Table ? "" : $" Without any data, {TrainingScenarios.DefaultFor(goal)}.");
    }

    /// <summary>The options that decide the model, and so belong in its card.</summary>
    private Option[] Deciding =>
        [
            .. (Option[])[signals, reference, model, split, folds, people, subset, weights, simulated, rounds, depth, rate, search, seed],
            .. goal == Goal.Wrist ? [] : new[] { from },
            .. goal == Goal.Heart ? new[] { beside } : [],
        ];

    public static Command Create(Io io) =>
        new("train", "Train a model, and measure it on people whom it has not seen.")
        {
            new TrainCommand(Goal.Bed).Command(io, "Four stages from a bed's sensors, for the bed detector."),
            new TrainCommand(Goal.Heart).Command(io, "Four stages from beat times, for the heart detector."),
            new TrainCommand(Goal.Apnea).Command(io, "Apnea minutes from beat times, for the heart detector."),
            new TrainCommand(Goal.Oximetry).Command(io, "Apnea minutes from SpO2 alone, for the oximetry detector."),
            new TrainCommand(Goal.OximetryBeats).Command(io, "Apnea minutes from SpO2 and beats, for the oximetry detector."),
            new TrainCommand(Goal.Wrist).Command(io, "Sleep, onsets and wakeups from ENMO and anglez, for the wrist detector."),
            new TrainCommand(Goal.Table).Command(
                io,
                "Four stages from any table with a row of figures for each epoch, for the onnx detector."
            ),
            TrainPostureCommand.Create(io),
            TrainWeightsCommand.Create(io),
        };

    private Command Command(Io io, string description)
    {
        var command = new Command(Words.Of(goal), description) { targets };
        Array.ForEach([.. Deciding, python, output, jobs], command.Add);
        var cluster = ClusterFlags.ForTraining(command);
        command.SetAction(parsed => Run(parsed, io, cluster));
        return command;
    }

    private void Run(ParseResult parsed, Io io, ClusterFlags cluster)
    {
        Model? ModelOf(Option<string> option) => parsed.GetValue(option) is { } path ? Model.Read(path) : null;
        var recipe = new Recipe(goal)
        {
            From = ModelOf(from),
            Architecture = parsed.GetValue(model) ?? (parsed.GetValue(from) is null ? Architecture.Trees : Architecture.Tcn),
            Seed = parsed.GetValue(seed) ?? 1,
            ClassWeights = parsed.GetValue(weights),
            SimulatedWeight = parsed.GetValue(simulated) ?? 1,
            Rounds = parsed.GetValue(rounds),
            Depth = parsed.GetValue(depth),
            Rate = parsed.GetValue(rate),
            Search = parsed.GetValue(search),
            Python = parsed.GetValue(python),
        };
        var data = new TrainingData(
            TrainingScenarios.Load(goal, parsed.GetValue(targets) ?? [], parsed.GetValue(signals), parsed.GetValue(reference)),
            recipe.Features,
            io.Warn
        )
        {
            Jobs = parsed.GetValue(jobs) ?? Environment.ProcessorCount,
            Subset =
                parsed.GetValue(people) is { } size ? (size, parsed.GetValue(subset) ?? 1, recipe.Seed)
                : parsed.GetValue(subset) is null ? null
                : throw new InputException("--subset goes with --people"),
        };
        string folder = parsed.GetValue(output)!;
        using var caller = cluster.Caller(parsed, io, folder);
        var card = ProgressDisplay.While(io, progress =>
            new ModelTraining(recipe, data with { Progress = progress, Cluster = caller }, Rebuild(parsed))
            {
                Split = parsed.GetValue(split)
                    ?? (
                        recipe.Architecture == Architecture.Trees || parsed.GetValue(folds) is not null
                            ? SplitKind.Folds
                            : SplitKind.Holdout
                    ),
                Beside = ModelOf(beside)?.Requiring(recipe.Outputs, recipe.Features),
                Folds = parsed.GetValue(folds) ?? ModelTraining.DefaultFolds,
            }.Write(folder, io.Cancellation)
        );
        var table = ModelTraining.HeldOutTable(card);
        io.Table([
            [.. table.Columns],
            .. table.Rows,
        ]);
        io.Line($"Wrote the model and its card to {Path.GetFullPath(folder)}; open {TrainingPage.FileName} there");
        io.Line($"Run it with: --detector onnx --option model={Shell.Word(folder)}");
    }

    private string Rebuild(ParseResult parsed)
    {
        static string Word(string text) => Shell.Word(FileNames.Portable(text));
        var given = Deciding.Select(parsed.GetResult).OfType<OptionResult>().Where(result => !result.Implicit);
        return string.Join(
            ' ',
            [
                "sleepbench train",
                Words.Of(goal),
                .. (parsed.GetValue(targets) ?? []).Select(Word),
                .. given.SelectMany(result => result.Tokens.Select(token => Word(token.Value)).Prepend(result.Option.Name)),
            ]
        );
    }
}
