using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Hil.Host;
using SleepBench.Hil.Ports;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Scenarios.Hil;

namespace SleepBench.Cli.Commands;

internal static class HilCommands
{
    public static Command Create(Io io) =>
        new("hil", "Be the sensor board for a hub, or the host for a board, on a serial port.")
        {
            Emulate(io),
            CaptureCommand.Create(io),
            Check(io),
            ReprocessCommand.Create(io),
        };

    public static Option<TimeSpan?> Length(string name, string description, double minS) =>
        Flags.Value<TimeSpan>(name, "LENGTH", description, minS, 366 * 86_400);

    private static Command Emulate(Io io)
    {
        var file = new Argument<string>("FILE")
        {
            Description = "A scenario, whose first subject is played; or a recording or capture with a piezo.",
        };
        var port = Flags.Text("--port", "PATH", "The serial port. Without it, a pseudo-terminal is made, and its path printed.");
        var dialect = Flags.Value<Dialect>(
            "--dialect",
            "plain|stuffed",
            "Whether frames are escaped; by default as the scenario says, or plain."
        );
        var speed = Flags.Value<double>("--speed", "N", "How many times faster than life; by default 1.", 0.01, 1e9);
        // A board shares its folder with the host that is tried on it.
        var (seed, output) = (Flags.Seed(), Flags.Out(isHeld: false));
        var symlink = Flags.Text("--symlink", "PATH", "Keep a symbolic link to the pseudo-terminal here, and print that.");
        var anyBaud = new Option<bool>("--any-baud") { Description = "Let a host use the pseudo-terminal at any baud rate." };
        var heartbeat = Flags.Text("--heartbeat", "FILE", "The heartbeat file; by default sensor.heartbeat in the output folder.");
        var period = Length("--heartbeat-period", "How often it is touched; by default 5s.", 0.1);
        var deadline = Length(
            "--deadline",
            "Exit with 3 if no host starts the stream, or it sends nothing, for this long. By default it waits.",
            1
        );
        var basePort = Flags.Value<int>(
            "--base",
            "PORT",
            "Serve a mock bed base on this loopback port, or 0 for any, and print its address.",
            0,
            65_535
        );
        var unreported = new Option<bool>("--base-unreported")
        {
            Description = "The mock base has not told free-sleep where it is, so its position reads 0 until it moves.",
        };
        var command = new Command("emulate", "Act as a sensor board, and write the truth on the wire's clock.")
        {
            file,
            port,
            dialect,
            speed,
            seed,
            output,
            symlink,
            anyBaud,
            heartbeat,
            period,
            deadline,
            basePort,
            unreported,
        };
        var reading = new ReadFlags(command, times: true, stages: false, signals: true);
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(port) is not null && (parsed.GetValue(symlink) is not null || parsed.GetValue(anyBaud)))
            {
                throw new InputException("--symlink and --any-baud are for a pseudo-terminal, so they cannot go with --port");
            }

            Flags.Together(parsed, (unreported, basePort));
            var emulation = new Emulation(parsed.GetValue(file)!, parsed.GetValue(output)!, reading.From(parsed, io))
            {
                Seed = parsed.GetValue(seed),
                Port = parsed.GetValue(port),
                Symlink = parsed.GetValue(symlink),
                ChecksBaud = !parsed.GetValue(anyBaud),
                Dialect = parsed.GetValue(dialect),
                Speed = parsed.GetValue(speed) ?? 1,
                Heartbeat = parsed.GetValue(heartbeat),
                HeartbeatEveryS = parsed.GetValue(period)?.TotalSeconds ?? 5,
                DeadlineS = parsed.GetValue(deadline)?.TotalSeconds ?? double.PositiveInfinity,
                BasePort = parsed.GetValue(basePort),
                BaseHasReported = !parsed.GetValue(unreported),
            };
            var (playedS, truth) = emulation.Play(
                (path, address) =>
                {
                    io.Line(path);
                    if (address is not null)
                    {
                        io.Line(address.AbsoluteUri.TrimEnd('/'));
                    }

                    io.Out.Flush();
                    io.Error.WriteLine(
                        Invariant($"The board is in its bootloader, at {Messages.BootloaderBaud} baud. ")
                            + "The night begins when a host enables the piezo."
                    );
                },
                io.Error.WriteLine
            );
            bool isCut = io.Cancellation.IsCancellationRequested;
            io.Line(
                Invariant($"{(isCut ? "Interrupted after" : "Played")} {playedS:0.#} ")
                    + Invariant(
                        $"s.{(truth is null ? "" : $" The truth{(isCut ? " of the whole night" : "")} is in {Path.GetFullPath(truth)}")}"
                    )
            );
            return (int)(isCut ? ExitCode.Interrupted : ExitCode.Success);
        });
        return command;
    }

    private static Command Check(Io io)
    {
        var output = Flags.Out();
        var listen = Flags.Value<TimeSpan>("--listen", "LENGTH", "How long to watch the stream; by default 10s.", 3, 3600);
        var command = new Command("check", "Test a board against the protocol, and write junit.xml. It sends no alarm or thermal command.")
        {
            output,
            listen,
        };
        var host = new HostFlags(command);
        command.SetAction(parsed =>
        {
            string port = host.Port(parsed);
            using var files = new StagedOutput();
            string path = Path.Combine(parsed.GetValue(output)!, RunFiles.JUnit);
            var junit = JUnitXml.Create(files, path);
            using var line = new SystemLine(port, io.Cancellation);
            var results = new Conformance(
                line,
                host.From(parsed),
                parsed.GetValue(listen)?.TotalSeconds ?? 10,
                io.Cancellation
            ).Run();
            JUnitXml.Write(junit, "hil check", results);
            files.Commit();
            io.Table([
                ["result", "check", "found"],
                .. results.Select(one =>
                    new[]
                    {
                        one.Outcome switch
                        {
                            CheckOutcome.Passed => "PASS",
                            CheckOutcome.Failed => "FAIL",
                            CheckOutcome.Error => "ERROR",
                            _ => "skipped",
                        },
                        one.Name,
                        one.Detail,
                    }
                ),
            ]);
            var verdict = CheckVerdict.Of(results);
            var counts = results
                .CountBy(one => one.Outcome)
                .OrderByDescending(count => count.Key)
                .Select(count => Invariant($"{count.Value} {Words.Of(count.Key)}"));
            io.Line();
            io.Line($"{verdict}: {string.Join(", ", counts)}. JUnit: {Path.GetFullPath(path)}");
            return ExitCodes.Of(verdict);
        });
        return command;
    }
}
