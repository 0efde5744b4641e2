using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Html;

namespace SleepBench.Cli.Commands;

internal static class NightCommand
{
    public static Command Create(Io io)
    {
        var input = new Argument<string>("FINDINGS")
        {
            Description = "A findings folder from any detector or device, or one of its tables.",
        };
        var recording = Flags.Text("--recording", "NAME", "Which recording, if it holds several.");
        var output = Flags.Text("--out", "FILE", "The page to write.");
        output.DefaultValueFactory = _ => NightPage.FileName;
        var command = new Command("night", "Draw one recording's findings on a page. It needs no reference.") { input, recording, output };
        var reading = new ReadFlags(command, times: true, stages: true);
        command.SetAction(parsed =>
        {
            string path = parsed.GetValue(input)!;
            var files = new FindingsFiles(path, reading.From(parsed, io), isReference: false);
            string name = parsed.GetValue(recording) is { } wanted
                ? files.Names.Contains(wanted)
                    ? wanted
                    : throw new InputException(path, Words.Unknown("recording", wanted, files.Names))
                : files.Names is [var only]
                    ? only
                    : throw new InputException(
                        path,
                        files.Names.Count == 0
                            ? "found no rows"
                            : $"found several recordings; choose one of {Words.Some(files.Names)} with --recording"
                    );
            var anchor = files.AnchorOf(name);
            var info = new RecordingInfo(name.Length > 0 ? name : FileNames.Record(path), anchor.Clock ?? WallClock.Unknown, []);
            using var staged = new StagedOutput();
            NightPage.Write(Page.Create(staged, parsed.GetValue(output)!), info, files.For(name, anchor, info.Steps));
            staged.Commit();
            io.Line($"Wrote {Path.GetFullPath(parsed.GetValue(output)!)}");
        });
        return command;
    }
}
