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
                ? Named(files, wanted) ?? throw new InputException(path, Words.Unknown("recording", wanted, files.Names))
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
            var findings = files.For(name, anchor, info.Steps);
            if (findings is { Totals: not null, Hypnogram: null, Body: null })
            {
                throw new InputException(path, "found only a night's totals, expected stages, events or vitals to draw");
            }

            NightPage.Write(Page.Create(staged, parsed.GetValue(output)!), info, findings);
            staged.Commit();
            io.Line($"Wrote {Path.GetFullPath(parsed.GetValue(output)!)}");
        });
        return command;
    }

    // A device's nights are named by their start, of which the date is enough if only one has it.
    private static string? Named(FindingsFiles files, string wanted) =>
        files.Names.Contains(wanted) ? wanted
        : files.IsByTime && files.Names.Where(name => name.StartsWith(wanted + "T", StringComparison.Ordinal)).ToList() is [var only] ? only
        : null;
}
