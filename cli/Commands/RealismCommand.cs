using System.CommandLine;
using System.Text.RegularExpressions;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Reports.Realism;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Realism;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Cli.Commands;

internal static class RealismCommand
{
    public static Command Create(Io io)
    {
        static Option<string[]> Many(string name, string valueName, string description) =>
            new(name)
            {
                HelpName = valueName,
                Description = description,
                AllowMultipleArgumentsPerToken = true,
                Arity = ArgumentArity.OneOrMore,
            };
        var file = Flags.OneScenario();
        (Layer Layer, Option<string[]> Files)[] layers =
        [
            (HypnogramFeatures.Layer, Many("--hypnogram", "FILE", "Real tables of stages.")),
            (VitalFeatures.Heart, Many("--heart", "FILE", "Real beat times or intervals. NAME.epochs.csv beside one gives its stages.")),
            (VitalFeatures.Breathing, Many("--breathing", "FILE", "Real breathing belts.")),
            (SensorFeatures.Wrist, Many("--wrist", "FILE", "Real ENMO and anglez. NAME.events.csv beside one gives its nights.")),
            (SensorFeatures.Piezo, Many("--piezo", "FILE", "Real bed signals. NAME.beats.csv beside one gives its beats.")),
        ];
        var stageColumn = Flags.Text("--stage-column", "COL", "The column of stages in the hypnograms, such as scorer_1.");
        var where = Flags.Text("--where", "COL=VALUE", "Only the hypnograms' rows with this value, such as cohort=healthy.");
        var person = Flags.Text(
            "--person",
            "REGEX",
            "The part of a recording's name that names the person, where some have several recordings."
        );
        var cohort = Flags.Text("--cohort", "FILE", "A scenario of labelled real recordings, on which to measure how well this predicts.");
        var predict = Flags.Value<Predicted>("--predict", "TASK", "What to learn: stages or apnea from beats, sleep, or oximetry.");
        var smoothing = Flags.Value<TimeSpan>(
            "--activity-smoothing",
            "LENGTH",
            "The SD of the Gaussian by which the cohort's activity was smoothed.",
            0,
            600
        );
        var fit = Many("--fit", "KEY", "Adjust these keys, or else the usual ones, until the simulation is closest, and write a profile.");
        fit.Arity = ArgumentArity.ZeroOrMore;
        var edition = Flags.Value<int>("--edition", "N", "Use this edition of the simulator.", Editions.First, Editions.Newest);
        var seed = Flags.Seed();
        var jobs = Flags.Jobs();
        var output = Flags.Out();
        var json = Flags.Json();
        var command = new Command("realism", "Compare a scenario's output with real recordings, layer by layer.") { file };
        layers
            .Select(layer => (Option)layer.Files)
            .Concat([stageColumn, where, person, cohort, predict, smoothing, fit, edition, seed, jobs, output, json])
            .ToList()
            .ForEach(command.Add);
        var reading = new ReadFlags(command, times: true, stages: true);
        command.SetAction(parsed =>
        {
            Flags.Together(parsed, (cohort, predict), (predict, cohort));
            var scenario = Scenario.LoadOne(parsed.GetValue(file)!);
            scenario = parsed.GetValue(edition) is { } chosen ? scenario.WithEdition(chosen) : scenario;
            var real = new RealRecordings(
                reading.From(parsed, io) with
                {
                    StageColumn = parsed.GetValue(stageColumn),
                    Where = ReadOptions.ParseWhere(parsed.GetValue(where)),
                },
                Pattern(parsed.GetValue(person))
            );
            var named = layers
                .Where(layer => parsed.GetValue(layer.Files) is [_, ..])
                .Select(layer => (layer.Layer, real.Measure(layer.Layer, parsed.GetValue(layer.Files)!)))
                .ToList();
            if (named.Count == 0 && parsed.GetValue(cohort) is null)
            {
                throw new InputException("name real recordings with --cohort, --hypnogram, --heart, --breathing, --wrist or --piezo");
            }

            if (parsed.GetValue(smoothing) is not null && parsed.GetValue(predict) != Predicted.Sleep)
            {
                throw new InputException("--activity-smoothing goes with --predict sleep");
            }

            string folder = parsed.GetValue(output)!;
            var options = new RunOptions { Seed = parsed.GetValue(seed), Jobs = parsed.GetValue(jobs) ?? Environment.ProcessorCount };
            double smoothingS = parsed.GetValue(smoothing)?.TotalSeconds ?? 0;
            var run = new RealismRun(scenario, options, io.Warn, io.Cancellation)
            {
                Layers = named,
                Cohort = parsed.GetValue(cohort) is { } target
                    ? new CohortRequest(Scenario.LoadOne(target), parsed.GetValue(predict)!.Value, smoothingS)
                    : null,
                FitKeys = parsed.GetResult(fit) is null ? null : parsed.GetValue(fit),
                ReportFit = io.Error.WriteLine,
            };
            var result = run.Cohort is null
                ? run.Write(folder)
                : ProgressDisplay.While(io, progress => (run with { Options = options with { Progress = progress } }).Write(folder));
            if (parsed.GetValue(json))
            {
                io.Out.Write(File.ReadAllText(Path.Combine(folder, RealismFiles.Results)));
            }
            else
            {
                Print(io, result, folder);
            }
        });
        return command;
    }

    private static void Print(Io io, RealismResult result, string folder)
    {
        if (result.Prediction is { } prediction)
        {
            var measures = PredictionTables.Measures(prediction);
            io.Line($"{measures.Title}. {PredictionTables.People(prediction)}");
            io.Table([[.. measures.Columns], .. measures.Rows]);
            foreach (var gap in prediction.Giveaways.Effects.Take(1))
            {
                io.Line(Invariant($"Most wrong effect: {gap.Feature} in {gap.In}, {gap.Real:F2} real, {gap.Simulated:F2} simulated."));
            }

            io.Line();
        }

        if (result.Layers.Count > 0)
        {
            io.Table([
                ["layer", "auc", "real people", "simulated people", "medians inside real range", "", "differs most in"],
                .. result.Layers.Select(layer =>
                    (string[])
                        [
                            layer.Name,
                            Io.Number(layer.Auc, 3),
                            Invariant($"{layer.RealPeople}"),
                            Invariant($"{layer.SimulatedPeople}"),
                            Invariant($"{layer.Features.Count(row => row.Inside)} of {layer.Features.Count}"),
                            RealismFiles.Reading(layer.Auc),
                            layer.Giveaways is [var most, ..] ? most.Feature : "",
                        ]
                ),
            ]);
        }

        result.Fitted.ToList().ForEach(value => io.Line(Invariant($"fitted {value.Key}: {value.Value}")));
        if (result.Fitted.Count > 0)
        {
            io.Line($"Profile: {Path.GetFullPath(Path.Combine(folder, PopulationProfile.FileName))}");
        }

        io.Line($"Report: {Path.GetFullPath(Path.Combine(folder, RealismFiles.Report))}");
    }

    private static Regex? Pattern(string? text)
    {
        try
        {
            return text is null ? null : new Regex(text, RegexOptions.NonBacktracking | RegexOptions.CultureInvariant);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InputException($"--person: {error.Message}");
        }
    }
}
