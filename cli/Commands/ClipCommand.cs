using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Scenarios.Clipping;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Running;

namespace SleepBench.Cli.Commands;

internal static class ClipCommand
{
    public static Command Create(Io io)
    {
        var run = new Argument<string>("RUN") { Description = "A run's folder." };
        var command = new Command("clip", "Cut a range of one night of a run, as signals, truth and a scenario that fails the same way.")
        {
            run,
        };
        var night = new NightFlags(command);
        var output = Flags.Out("sleepbench-clip");
        var shrink = new Option<bool>("--shrink")
        {
            Description = "Search the range, or the whole night, for the shortest clip that fails.",
        };
        var metric = Flags.Text("--metric", "NAME", "The metric of the gate to reproduce; by default the first that fails there.");
        var gate = Flags.Value<int>("--gate", "N", "The same by its place in the report's table of gates, from 1.", 1, 100_000);
        var leadIn = Flags.Value<TimeSpan>(
            "--lead-in",
            "DURATION",
            "How much signal goes before the range; by default as much as the failure needs.",
            0,
            RecordingInfo.MaxDurationS
        );
        var format = Flags.Value<SignalFormat>("--format", "parquet|csv|edf|raw", "The form of the signals; by default parquet.");
        Array.ForEach<Option>([output, shrink, metric, gate, leadIn, format], command.Add);
        command.SetAction(parsed =>
        {
            var clip = new Clip(RunIndex.FolderOf(parsed.GetValue(run)!), parsed.GetValue(output)!)
            {
                Scenario = parsed.GetValue(night.Scenario),
                Subject = parsed.GetValue(night.Subject),
                Range = night.Range(parsed),
                Metric = parsed.GetValue(metric),
                Gate = parsed.GetValue(gate),
                LeadInS = parsed.GetValue(leadIn)?.TotalSeconds,
                Shrinks = parsed.GetValue(shrink),
                Format = parsed.GetValue(format) ?? SignalFormat.Parquet,
            };
            if (clip is { Range: null, Shrinks: false })
            {
                throw new InputException("clip needs --from and --to, or --shrink");
            }

            var (name, tried) = clip.Write(line => io.Error.WriteLine($"Tried {line}"), io.Warn, io.Cancellation);
            Print(io, clip.Folder, name, tried);
        });
        return command;
    }

    private static void Print(Io io, string folder, string night, TriedClip tried)
    {
        var plan = tried.Plan;
        io.Line(Invariant($"Cut {night} from {plan}: {plan.Signals.DurationS / 60:0.#} min in {Path.GetFullPath(folder)}"));
        if (plan.Gate is not { } gate)
        {
            io.Warn("no gate of the run can be judged on this range, so the clip's scenario only measures");
        }
        else if (tried.IsReproduced)
        {
            io.Line(
                $"It fails the same way: {gate.Gate.Detector} {gate.Metric.Name} is {gate.Words(tried.InTheClip)}, "
                    + $"and was {gate.Words(tried.InTheNight)} there in the run."
            );
        }
        else
        {
            io.Warn(
                (gate.FailsAlike(tried.InTheNight) ? "the clip does not fail the same way: " : "the run did not fail in this range: ")
                    + $"{gate.Gate.Detector} {gate.Metric.Name} was {gate.Words(tried.InTheNight)} there, and "
                    + (tried.Error is null ? $"is {gate.Words(tried.InTheClip)} in the clip" : $"the clip does not run: {tried.Error}")
            );
        }

        io.Line($"Run it: sleepbench run {Shell.Word(Path.Combine(folder, ClipFiles.ScenarioFile))}");
    }
}
