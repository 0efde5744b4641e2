using System.CommandLine;
using System.CommandLine.Help;
using SleepBench.Cli.Commands;
using SleepBench.Cli.Terminal;
using SleepBench.Hil;
using SleepBench.Recordings;
using SleepBench.Scenarios.Outside;

namespace SleepBench.Cli;

/// <summary>Parses a command line, runs it, and turns every way of failing into a message and an exit code.</summary>
internal static class App
{
    public static RootCommand Commands(Io io)
    {
        var root = new RootCommand("Does this sleep detector tell the truth? Simulate or load nights, run detectors and judge them.")
        {
            RunCommand.Create(io),
            ShowCommand.Create(io),
            ClipCommand.Create(io),
            DossierCommand.Create(io),
            CompareCommand.Create(io),
            MutateCommand.Create(io),
            SweepCommand.Create(io),
            RunCommand.Merge(io),
            HistoryCommand.Create(io),
            WorkerCommand.Create(io),
            CertificatesCommand.Create(io),
            SimulateCommand.Create(io),
            DetectCommand.Create(io),
            ScoreCommand.Create(io),
            PlanCommand.Create(io),
            InspectCommand.Create(io),
            NightCommand.Create(io),
            StoreCommands.Create(io),
            FeaturesCommand.Create(io),
            TrainCommand.Create(io),
            ForecastCommand.Create(io),
            RealismCommand.Create(io),
            HilCommands.Create(io),
            ScenarioCommands.New(io),
            ListCommand.Create(io),
            ScenarioCommands.Validate(io),
            ScenarioCommands.Schema(io),
            CompletionCommand.Create(io),
        };
        var help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpExamples((HelpAction)help.Action!);
        return root;
    }

    public static ExitCode Run(string[] args, Io io)
    {
        var parsed = Commands(io).Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
        {
            io.Problem(parsed.Errors[0].Message);
            var invoked = parsed.CommandResult.Command;
            string names = $"{HelpExamples.PathOf(invoked)} ".TrimStart();
            string commands = string.Join(", ", invoked.Subcommands.Select(command => command.Name));
            io.Error.WriteLine($"{(commands.Length > 0 ? $"Commands: {commands}. " : "")}See 'sleepbench {names}--help'.");
            return ExitCode.BadInput;
        }

        try
        {
            using var held = OutOption.Hold(parsed);
            return (ExitCode)
                parsed.Invoke(
                    new InvocationConfiguration
                    {
                        Output = io.Out,
                        Error = io.Error,
                        EnableDefaultExceptionHandler = false,
                        ProcessTerminationTimeout = null,
                    }
                );
        }
        catch (Exception) when (io.Cancellation.IsCancellationRequested)
        {
            io.Error.WriteLine("Interrupted. No results were written.");
            return ExitCode.Interrupted;
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            io.Problem(error.Message);
            return ExitCode.BadInput;
        }
        catch (Exception error) when (error is DetectorException or DeviceException)
        {
            io.Problem(error.Message);
            return ExitCode.Broke;
        }
        catch (Exception error)
        {
            io.Problem(
                $"SleepBench itself failed, which is a bug: {error.Message} ({error.GetType().Name}). "
                    + "Set SLEEPBENCH_DEBUG=1 for the details"
            );
            if (Environment.GetEnvironmentVariable("SLEEPBENCH_DEBUG") == "1")
            {
                io.Error.WriteLine(error);
            }

            return ExitCode.Broke;
        }
    }
}
