using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Hil.Ports;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Reports.Html;
using SleepBench.Scenarios.Hil;
using SleepBench.Scenarios.Running;

namespace SleepBench.Cli.Commands;

internal static class CaptureCommand
{
    public static Command Create(Io io)
    {
        var output = Flags.Out(Path.Combine("sleepbench-out", "capture"), isHeld: false);
        var duration = HilCommands.Length("--duration", "How long to record. Without it, until interrupted.", 1);
        var deadline = HilCommands.Length("--deadline", "Exit with 3 after this long without samples; by default 30s.", 2);
        var speed = Flags.Value<double>("--speed", "N", "The emulator's --speed, if it has one.", 0.01, 1e9);
        var format = FormatFlag();
        var resume = new Option<bool>("--resume")
        {
            Description = "If the folder holds a capture, finished or killed, go on with it. The time between is a gap.",
        };
        var side = Flags.Value<Side>("--side", "left|right", "The side that --live and detect analyse. Both sides are recorded.");
        var live = new Option<bool>("--live")
        {
            Description = "Run the bed engine on the stream, show its vitals, and write its findings.",
        };
        var settings = EngineFlag();
        var store = Flags.Text("--store", "FILE", "Also keep the engine's nights, and the base's moves, in this SQLite file.");
        var person = Flags.Text("--person", "NAME", "Whose they are. The base starts from the smallest angle that has worked for them.");
        var address = Flags.Text("--base", "URL", "Raise this bed base for severe supine snoring. Without it, nothing is ever moved.");
        var api = Flags.Value<BaseApi>("--base-api", "bedframe|free-sleep", "Its interface; by default bedframe.");
        var cap = Flags.Value<double>("--max-angle", "DEG", "The angle that is never passed; by default 20.", 1, IBedBase.HighestDeg);
        var partner = new Option<bool>("--move-partner")
        {
            Description = "Let free-sleep's base, which raises both sides, move when someone may be on the other.",
        };
        var command = new Command("capture", "Record a board to files, and optionally run the bed engine live.")
        {
            output,
            duration,
            deadline,
            speed,
            format,
            side,
            live,
            settings,
            store,
            person,
            address,
            api,
            cap,
            partner,
            resume,
        };
        var host = new HostFlags(command);
        command.SetAction(parsed =>
        {
            Flags.Together(
                parsed,
                (settings, live),
                (store, live),
                (address, live),
                (address, side),
                (store, person),
                (person, store),
                (api, address),
                (cap, address),
                (partner, address)
            );
            string port = host.Port(parsed);
            var target = parsed.GetValue(store) is { } file ? new StoreTarget(file, parsed.GetValue(person), Recall: false) : null;
            var bedBase = parsed.GetValue(address) is { } url
                ? new BaseTarget(url, parsed.GetValue(api) ?? default, parsed.GetValue(cap)) { MovesPartner = parsed.GetValue(partner) }
                : null;
            var display = new LinkDisplay(io, parsed.GetValue(live));
            using var engine = parsed.GetValue(live)
                ? new LiveEngine(parsed.GetValue(settings) ?? [], bedBase, target, display.Show, display.Tell)
                : null;
            string folder = parsed.GetValue(output)!;
            using var line = new SystemLine(port, io.Cancellation);
            var captured = new BoardCapture(
                line,
                host.From(parsed) with
                {
                    DeadlineS = parsed.GetValue(deadline)?.TotalSeconds ?? 30,
                    Speed = parsed.GetValue(speed) ?? 1,
                },
                folder
            )
            {
                DurationS = parsed.GetValue(duration)?.TotalSeconds ?? double.PositiveInfinity,
                Format = Checked(parsed.GetValue(format)),
                Resumes = parsed.GetValue(resume),
                Side = parsed.GetValue(side),
                Engine = engine,
                Warn = io.Warn,
                Store = target,
                Watch = display.Follow,
            }.Run(io.Cancellation);
            return (int)Report(io, captured, folder);
        });
        return command;
    }

    public static Option<SignalFormat?> FormatFlag() =>
        Flags.Value<SignalFormat>("--format", "parquet|csv", "The form of the signals; by default parquet.");

    public static Option<string[]> EngineFlag() =>
        new("--option") { HelpName = "KEY=VALUE", Description = "An option of the engine; may be repeated." };

    public static SignalFormat? Checked(SignalFormat? format) =>
        format > SignalFormat.Csv ? throw new InputException("--format: expected parquet or csv") : format;

    private static ExitCode Report(Io io, Captured captured, string folder)
    {
        captured.Findings?.Notes.ToList().ForEach(io.Warn);
        if (captured.Stats.DurationS > 0)
        {
            ScoreText.Table(io, HilSection.LinkTable([new LinkResult("capture", captured.Stats, WallClock.Unknown)]));
            string page = captured.Findings is null ? "" : $"; open {Path.Combine(BoardCapture.FindingsFolder, NightPage.FileName)} there";
            io.Line(Invariant($"Kept {captured.Stats.DurationS:0.#} s in {Path.GetFullPath(folder)}{page}"));
        }

        if (captured.Findings?.Interventions is { } moves)
        {
            string smallest = Intervention.SmallestEffectiveDeg(moves) is { } deg
                ? Invariant($"; the smallest angle that worked was {deg} degrees")
                : "";
            io.Line($"The base made {Words.Count(moves.Count, "move")}{smallest}.");
        }

        if (captured.Error is not null)
        {
            io.Problem(captured.Error);
        }

        return io.Cancellation.IsCancellationRequested ? ExitCode.Interrupted
            : captured.Error is null ? ExitCode.Success
            : ExitCode.Broke;
    }
}
