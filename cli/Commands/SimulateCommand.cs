using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios;

namespace SleepBench.Cli.Commands;

internal static class SimulateCommand
{
    public static Command Create(Io io)
    {
        var file = new Argument<string>("FILE") { Description = "A scenario file, or a shipped scenario such as smoke/one-night." };
        var (seed, jobs, output) = (Flags.Seed(), Flags.Jobs(), Flags.Out());
        var format = Flags.Value<SignalFormat>("--format", "parquet|csv", "The form of the signals; by default parquet.");
        var subject = Flags.Text("--subject", "NAME", "Write only this subject, such as the worst one of a run.");
        var command = new Command("simulate", "Write a scenario's signals and truth, a folder for each subject.") { file, seed, output, format, subject, jobs };
        command.SetAction(parsed =>
        {
            string target = parsed.GetValue(file)!, folder = parsed.GetValue(output)!;
            var scenarios = Scenario.Load(target);
            var scenario = scenarios is [var only] ? only : throw new InputException($"{target} holds several scenarios; name one of {Words.Some(scenarios.Select(one => one.Target))}");
            var options = new RunOptions { Seed = parsed.GetValue(seed), Jobs = parsed.GetValue(jobs) ?? Environment.ProcessorCount };
            string? chosen = parsed.GetValue(subject);
            ProgressDisplay.While(io, progress => SimulationExport.Write(scenario, folder, parsed.GetValue(format) ?? SignalFormat.Parquet, chosen, options with { Progress = progress }, io.Cancellation))
                .ForEach(io.Warn);
            io.Line($"Wrote the signals and truth of {Words.Count(chosen is null ? scenario.Settings.Subjects : 1, "subject")} to {Path.GetFullPath(folder)}");
        });
        return command;
    }
}
