using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;

namespace SleepBench.Cli.Commands;

/// <summary>The options that settle what a file leaves ambiguous.</summary>
internal sealed class ReadFlags
{
    private readonly Option<DateOrder?> dateOrder = Flags.Value<DateOrder>(
        "--date-order",
        "dmy|mdy",
        "Whether 01/02/2024 puts the day or the month first, where the file does not show it."
    );
    private readonly Option<DecimalMark?> decimalMark = Flags.Value<DecimalMark>(
        "--decimal",
        "point|comma",
        "The decimal mark, where the file does not show it."
    );
    private readonly Option<string> timeZone = Flags.Text(
        "--time-zone",
        "ZONE",
        "The IANA zone of times with no UTC offset, such as Europe/Amsterdam. Times with one are converted to it."
    );
    private readonly Option<string> labels = Flags.Text(
        "--labels",
        "LIST",
        "The meaning of numeric stage labels, such as 0=wake,1=light,2=deep,3=rem."
    );

    private readonly Option<string> channels = Flags.Text(
        "--channels",
        "LIST",
        "The labels of a PSG file's piezo, belt, ecg, ppg, spo2 or airflow, such as ecg=EKG2,belt=Thor."
    );
    private readonly Option<Side?> side = Flags.Value<Side>(
        "--side",
        "left|right",
        "The side of the bed, for a device's file that holds both."
    );

    private readonly Option<string> source = Flags.Text("--source", "NAME", "The device or app to take, in an export that holds several.");

    public ReadFlags(Command command, bool times, bool stages, bool signals = false)
    {
        IEnumerable<Option> options =
        [
            .. stages ? [labels] : Array.Empty<Option>(),
            .. times ? [timeZone, dateOrder] : Array.Empty<Option>(),
            .. signals ? [channels] : Array.Empty<Option>(),
            .. times && !signals ? [side, source] : Array.Empty<Option>(),
            decimalMark,
        ];
        foreach (var option in options)
        {
            command.Add(option);
        }
    }

    public ReadOptions From(ParseResult parsed, Io io) =>
        new()
        {
            DateOrder = parsed.GetValue(dateOrder),
            Decimal = parsed.GetValue(decimalMark),
            TimeZone = parsed.GetValue(timeZone) is { } zone ? TimeZones.Named(zone) : null,
            Labels = StageLabels.ParseList(parsed.GetValue(labels) ?? ""),
            Channels = ReadOptions.ParseChannels(parsed.GetValue(channels)),
            Side = parsed.GetValue(side),
            Source = parsed.GetValue(source),
            Warn = io.Warn,
            Cancellation = io.Cancellation,
        };
}
