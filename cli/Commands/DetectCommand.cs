using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Files;

namespace SleepBench.Cli.Commands;

internal static class DetectCommand
{
    public static Command Create(Io io)
    {
        var input = new Argument<string>("INPUT")
        {
            Description = "A file of wrist signals, gzipped or not, or a folder that simulate wrote.",
        };
        var detector = Flags.Text("--detector", "NAME", "The detector; see 'sleepbench list detectors'.", required: true);
        var settings = new Option<string[]>("--option")
        {
            HelpName = "KEY=VALUE",
            Description = "An option of the detector; may be repeated. See 'sleepbench list NAME'.",
        };
        var output = Flags.Out();
        var command = new Command("detect", "Run one detector on a recording and write a findings folder.")
        {
            input,
            detector,
            settings,
            output,
        };
        var reading = new ReadFlags(command, times: true, stages: false);
        command.SetAction(parsed =>
        {
            string folder = parsed.GetValue(output)!;
            List<string[]> rows =
            [
                ["recording", "hours", "sleep_h", "unscored_h", "events"],
            ];
            var entry = DetectorOptions.Parse(parsed.GetValue(detector)!, parsed.GetValue(settings) ?? []);
            FileDetection.Write(parsed.GetValue(input)!, entry, folder, reading.From(parsed, io), (recording, findings) =>
            {
                string Hours(Func<Stage, bool> counts) =>
                    Io.Number(findings.Hypnogram?.Spans.Where(span => counts(span.Stage)).Sum(span => span.Interval.DurationS) / 3600, 2);
                rows.Add([
                    recording.Name,
                    Hours(_ => true),
                    Hours(StageClasses.IsAsleep),
                    Hours(stage => stage == Stage.Unscored),
                    Invariant($"{findings.SleepEvents?.Count}"),
                ]);
                foreach (string note in findings.Notes)
                {
                    io.Warn($"{recording.Name}: {note}");
                }
            });
            io.Table(rows);
            io.Line($"Wrote the findings for {Words.Count(rows.Count - 1, "recording")} to {Path.GetFullPath(folder)}");
        });
        return command;
    }
}
