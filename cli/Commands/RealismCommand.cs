using System.CommandLine;
using System.Text.RegularExpressions;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Reports.Realism;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Realism;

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
        var fit = Many("--fit", "KEY", "Scenario keys to adjust until the simulation is closest, such as sleeper.stage_model.deep_min.");
        var seed = Flags.Seed();
        var jobs = Flags.Jobs();
        var output = Flags.Out();
        var json = Flags.Json();
        var command = new Command("realism", "Compare a scenario's output with real recordings, layer by layer.") { file };
        layers
            .Select(layer => (Option)layer.Files)
            .Concat([stageColumn, where, person, fit, seed, jobs, output, json])
            .ToList()
            .ForEach(command.Add);
        var reading = new ReadFlags(command, times: true, stages: true);
        command.SetAction(parsed =>
        {
            var scenario = Scenario.LoadOne(parsed.GetValue(file)!);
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
            if (named.Count == 0)
            {
                throw new InputException("name real recordings with --hypnogram, --heart, --breathing, --wrist or --piezo");
            }

            var study = new RealismStudy(
                scenario,
                named,
                new RunOptions { Seed = parsed.GetValue(seed), Jobs = parsed.GetValue(jobs) ?? Environment.ProcessorCount },
                io.Warn,
                io.Cancellation
            );
            var fitted = study.Fit(parsed.GetValue(fit) ?? [], io.Error.WriteLine);
            var results = study.Compare(fitted);
            string folder = parsed.GetValue(output)!;
            RealismFiles.Write(folder, scenario.Name, study.Seed, results, fitted, io.Cancellation);
            if (parsed.GetValue(json))
            {
                io.Out.Write(File.ReadAllText(Path.Combine(folder, RealismFiles.Results)));
                return;
            }

            io.Table([
                ["layer", "auc", "real people", "simulated people", "medians inside real range", ""],
                .. results.Select(layer =>
                    (string[])
                        [
                            layer.Name,
                            Io.Number(layer.Auc, 3),
                            Invariant($"{layer.RealPeople}"),
                            Invariant($"{layer.SimulatedPeople}"),
                            Invariant($"{layer.Features.Count(row => row.Inside)} of {layer.Features.Count}"),
                            RealismFiles.Reading(layer.Auc),
                        ]
                ),
            ]);
            fitted.ToList().ForEach(value => io.Line(Invariant($"fitted {value.Key}: {value.Value}")));
            io.Line($"Report: {Path.GetFullPath(Path.Combine(folder, RealismFiles.Report))}");
        });
        return command;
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
