using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Reports;
using SleepBench.Reports.Html;
using SleepBench.Scenarios.Hil;

namespace SleepBench.Cli.Commands;

internal static class ReprocessCommand
{
    public static Command Create(Io io)
    {
        var input = new Argument<string>("CAPTURE") { Description = "A capture's folder, finished or not; or its wire.bin." };
        var output = Flags.Out(Path.Combine("sleepbench-out", "reprocessed"));
        var from = Flags.Text("--from", "T", "The start, from the first sample: 2h5m, 2:05:00 or 7500s.");
        var to = Flags.Text("--to", "T", "The end, in the same way; by default the capture's.");
        var wire = new Option<bool>("--wire") { Description = "Rebuild the signals from wire.bin." };
        var signalsOnly = new Option<bool>("--signals-only") { Description = "Do not run the bed engine." };
        var format = CaptureCommand.FormatFlag();
        var side = Flags.Value<Side>("--side", "left|right", "The side to analyse; by default the capture's.");
        var settings = CaptureCommand.EngineFlag();
        var command = new Command("reprocess", "Write a capture's signals again, from any time or from its bytes, and run the bed engine.")
        {
            input,
            output,
            from,
            to,
            wire,
            signalsOnly,
            format,
            side,
            settings,
        };
        command.SetAction(parsed =>
        {
            double? Seconds(Option<string> flag) => parsed.GetValue(flag) is { } text ? NightFlags.Seconds(flag, text) : null;
            var range = new Interval(Seconds(from) ?? 0, Seconds(to) ?? double.PositiveInfinity);
            if (range.DurationS <= 0)
            {
                throw new InputException(
                    Invariant($"found --from {range.StartS}s and --to {range.EndS}s, expected the end after the start")
                );
            }

            if (parsed.GetValue(signalsOnly) && parsed.GetValue(settings) is [_, ..])
            {
                throw new InputException("--option is for the engine, so it cannot go with --signals-only");
            }

            string folder = parsed.GetValue(output)!;
            using var engine = parsed.GetValue(signalsOnly) ? null : new LiveEngine(parsed.GetValue(settings) ?? []);
            var (time, link, findings) = new Reprocessing(
                parsed.GetValue(input)!,
                folder,
                new ReadOptions { Warn = io.Warn, Cancellation = io.Cancellation }
            )
            {
                Range = range,
                IsFromWire = parsed.GetValue(wire),
                Format = CaptureCommand.Checked(parsed.GetValue(format)) ?? default,
                Side = parsed.GetValue(side),
                Detector = engine?.Detector,
            }.Run();
            findings?.Notes.ToList().ForEach(io.Warn);
            if (link is not null)
            {
                ScoreText.Table(io, HilSection.LinkTable([new LinkResult("capture", link, WallClock.Unknown)]));
            }

            string page = findings is null ? "" : $"; open {Path.Combine(BoardCapture.FindingsFolder, NightPage.FileName)} there";
            io.Line(Invariant($"Wrote seconds {time.StartS:0.#} to {time.EndS:0.#} of the capture to {Path.GetFullPath(folder)}{page}"));
        });
        return command;
    }
}
