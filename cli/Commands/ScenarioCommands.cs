using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Proposing;

namespace SleepBench.Cli.Commands;

/// <summary>The commands that help to write scenario files.</summary>
internal static class ScenarioCommands
{
    public static Command New(Io io)
    {
        var name = new Argument<string>("NAME")
        {
            Description = "The scenario's name, or the path of its file.",
            DefaultValueFactory = _ => "my-scenario",
        };
        var from = Flags.Text("--from", "FOLDER", "A folder of exports. Pairs each device's files with the references, as a study.");
        var command = new Command("new", "Write a scenario file to start from, and the schema that lets editors complete it.")
        {
            name,
            from,
        };
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(from) is { } folder)
            {
                var proposal = new StudyProposal(folder, io.Cancellation);
                ProposalText.Print(
                    io,
                    proposal,
                    proposal.Write(parsed.GetResult(name) is { Implicit: false } ? parsed.GetValue(name)! : "study")
                );
                return;
            }

            string path = ScenarioTemplate.Create(parsed.GetValue(name)!);
            io.Line($"Wrote {path}. Run it with: sleepbench run {Shell.Word(path)}");
        });
        return command;
    }

    public static Command Validate(Io io)
    {
        var targets = Flags.Targets(ArgumentArity.OneOrMore);
        var command = new Command("validate", "Check scenario files without running them.") { targets };
        command.SetAction(parsed =>
        {
            var sources = parsed.GetValue(targets)!.SelectMany(ScenarioTargets.Expand).ToList();
            List<Scenario> valid = [];
            foreach (var source in sources)
            {
                try
                {
                    var scenario = new Scenario(source);
                    valid.Add(scenario);
                    scenario.Warnings.ToList().ForEach(warning => io.Warn($"{source.Target}: {warning}"));
                    io.Line(
                        $"{source.Target}: valid, {Words.Count(scenario.Settings.Detectors.Count, "detector")}, "
                            + $"{Words.Count(scenario.Settings.Gates.Count, "gate")}"
                    );
                }
                catch (InputException error)
                {
                    io.Problem(error.Message);
                }
            }

            if (valid.Count < sources.Count)
            {
                return (int)ExitCode.BadInput;
            }

            ScenarioRunner.CheckSuite(valid);
            return (int)ExitCode.Success;
        });
        return command;
    }

    public static Command Schema(Io io)
    {
        var command = new Command("schema", "Print the JSON Schema of scenario files.");
        command.SetAction(_ => io.Out.Write(ScenarioSchema.Text()));
        return command;
    }
}
