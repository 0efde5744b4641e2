using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios;

namespace SleepBench.Cli.Commands;

internal static class SimulateCommand
{
    private const double DefaultSpeed = 600;

    public static Command Create(Io io)
    {
        var file = Flags.OneScenario();
        var seed = Flags.Seed();
        var jobs = Flags.Jobs();
        var output = Flags.Out(isHeld: false);
        string formats = string.Join('|', Enum.GetValues<SignalFormat>().Select(one => Words.Of(one)));
        var format = Flags.Value<SignalFormat>("--format", formats, "The form of the signals; by default parquet.");
        var subject = Flags.Text("--subject", "NAME", "Write only this subject, such as the worst one of a run.");
        var watch = new Option<bool>("--watch") { Description = "Show the first subject's room, body and signals as they run." };
        var speed = Flags.Value<double>("--speed", "N", "With --watch, how many times faster than life; by default 600.", 0.1, 1e9);
        var command = new Command("simulate", "Write a scenario's signals and truth, a folder for each subject, and a preview page.")
        {
            file,
            seed,
            output,
            format,
            subject,
            watch,
            speed,
            jobs,
        };
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(speed) is not null && !parsed.GetValue(watch))
            {
                throw new InputException("--speed needs --watch; without it the simulation runs as fast as it can");
            }

            var scenario = Scenario.LoadOne(parsed.GetValue(file)!);
            string folder = parsed.GetValue(output)!;

            // Single subjects have a folder each, so several may be written side by side.
            using var held = parsed.GetValue(subject) is null ? StagedOutput.Reserving(folder) : null;
            var options = new RunOptions { Seed = parsed.GetValue(seed), Jobs = parsed.GetValue(jobs) ?? Environment.ProcessorCount };
            if (scenario.Settings.Recordings.Count > 0)
            {
                WriteRecordings(
                    io,
                    parsed.GetValue(watch)
                        ? throw new InputException(scenario.Target, "lists recordings, and --watch shows only a simulated night")
                        : new RecordedExport(scenario, folder, options)
                        {
                            Format = parsed.GetValue(format) ?? SignalFormat.Parquet,
                            OnlySubject = parsed.GetValue(subject),
                        }
                );
                return;
            }

            var export = new SimulationExport(scenario, folder, options)
            {
                Format = parsed.GetValue(format) ?? SignalFormat.Parquet,
                OnlySubject = parsed.GetValue(subject),
            };
            List<string> warnings = [.. scenario.Warnings];
            int written = parsed.GetValue(watch)
                ? WatchDisplay.While(io, parsed.GetValue(speed) ?? DefaultSpeed, watcher =>
                    (export with { Watch = watcher }).Write(warnings.Add, io.Cancellation)
                )
                : ProgressDisplay.While(io, progress =>
                    (export with { Options = options with { Progress = progress } }).Write(warnings.Add, io.Cancellation)
                );
            warnings.Distinct().ToList().ForEach(io.Warn);
            io.Line($"Wrote the signals and truth of {Words.Count(written, "subject")} to {Path.GetFullPath(folder)}");
            io.Line($"Preview: {Path.GetFullPath(Path.Combine(folder, SimulationExport.PreviewFile))}");
        });
        return command;
    }

    private static void WriteRecordings(Io io, RecordedExport export)
    {
        List<string> warnings = [.. export.Scenario.Warnings];
        int written = ProgressDisplay.While(io, progress =>
            (export with { Options = export.Options with { Progress = progress } }).Write(warnings.Add, io.Cancellation)
        );
        warnings.Distinct().ToList().ForEach(io.Warn);
        io.Line($"Wrote the signals and reference of {Words.Count(written, "recording")} to {Path.GetFullPath(export.Folder)}");
    }
}
