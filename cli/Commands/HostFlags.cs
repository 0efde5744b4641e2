using System.CommandLine;
using SleepBench.Hil.Host;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings;

namespace SleepBench.Cli.Commands;

/// <summary>How to reach a board. There is no default port.</summary>
internal sealed class HostFlags
{
    private readonly Argument<string?> path = new("PORT")
    {
        Description = "The board's serial port, such as /dev/ttyUSB0 or COM3.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string> port = Flags.Text("--port", "PATH", "The same, as a flag.");
    private readonly Option<Dialect?> dialect = Flags.Value<Dialect>(
        "--dialect",
        "plain|stuffed",
        "Insist on this dialect. Without it, the board's frames decide."
    );
    private readonly Option<int?> baud = Flags.Value<int>("--baud", "N", "The firmware's baud rate; by default 115200.", 1200, 4_000_000);
    private readonly Option<int?> bootloaderBaud = Flags.Value<int>(
        "--bootloader-baud",
        "N",
        "The bootloader's; by default 38400.",
        1200,
        4_000_000
    );
    private readonly Option<int?> rate = Flags.Value<int>(
        "--rate",
        "HZ",
        "The piezo rate to ask for; by default 1000.",
        Messages.LowestRateHz,
        HostOptions.HighestRateHz
    );
    private readonly Option<int?> gain = Flags.Value<int>("--gain", "N", "The piezo gain to ask for; by default 400.", 1, ushort.MaxValue);
    private readonly Option<string> heartbeat = Flags.Text("--heartbeat", "FILE", "A heartbeat file to watch, which is stale after 30 s.");

    public HostFlags(Command command)
    {
        command.Add(path);
        Array.ForEach<Option>([port, dialect, baud, bootloaderBaud, rate, gain, heartbeat], command.Add);
    }

    public string Port(ParseResult parsed) =>
        new[] { parsed.GetValue(path), parsed.GetValue(port) }.Where(name => !string.IsNullOrWhiteSpace(name)).ToList() is [{ } only]
        && !only.StartsWith('-')
            ? only
            : throw new InputException(
                "name one serial port, such as /dev/ttyUSB0. To try it with no board, "
                    + "start 'sleepbench hil emulate hil/clean-link' and use the path that it prints"
            );

    public HostOptions From(ParseResult parsed) =>
        new()
        {
            Dialect = parsed.GetValue(dialect),
            FirmwareBaud = parsed.GetValue(baud) ?? Messages.FirmwareBaud,
            BootloaderBaud = parsed.GetValue(bootloaderBaud) ?? Messages.BootloaderBaud,
            PiezoRateHz = parsed.GetValue(rate) ?? Messages.UsualRateHz,
            Gain = parsed.GetValue(gain) ?? Messages.UsualGain,
            Heartbeat = parsed.GetValue(heartbeat),
        };
}
