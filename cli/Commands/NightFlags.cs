using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Settings;

namespace SleepBench.Cli.Commands;

/// <summary>The flags that choose a night of a run, and a range of it.</summary>
internal sealed partial class NightFlags
{
    private readonly Option<string> from = Flags.Text("--from", "T", "The start, from the first sample: 2h5m, 2:05:00 or 7500s.");
    private readonly Option<string> to = Flags.Text("--to", "T", "The end, in the same way. Give both or neither.");

    public NightFlags(Command command) => Array.ForEach<Option>([Scenario, Subject, from, to], command.Add);

    public Option<string> Scenario { get; } = Flags.Text("--scenario", "NAME", "Which of the run's; by default the first that failed.");

    public Option<string> Subject { get; } = Flags.Text("--subject", "NAME", "A person, or one recording; by default the worst.");

    /// <summary>Null if it was not given.</summary>
    public Interval? Range(ParseResult parsed)
    {
        Flags.Together(parsed, (from, to), (to, from));
        if (parsed.GetValue(from) is not { } start)
        {
            return null;
        }

        var range = new Interval(Seconds(from, start), Seconds(to, parsed.GetValue(to)!));
        return range.DurationS > 0
            ? range
            : throw new InputException(Invariant($"found --from {range.StartS}s and --to {range.EndS}s, expected the end after the start"));
    }

    // Tables give bare seconds, and reports give hours, minutes and seconds. Two parts could be either pair, or a time of day.
    public static double Seconds(Option flag, string text)
    {
        static double Number(string digits) => double.Parse(digits, CultureInfo.InvariantCulture);
        try
        {
            double timeS = Bare().IsMatch(text)
                ? text.Split(':').Aggregate(0.0, (sum, part) => (60 * sum) + Number(part))
                : Durations.ParseSeconds(text);
            return timeS is >= 0 and <= RecordingInfo.MaxDurationS ? timeS : throw new InputException("out of range");
        }
        catch (InputException)
        {
            throw new InputException(
                $"{flag.Name}: found {Words.Quote(text)}, expected a time from the first sample, such as 2h5m, 2:05:00 or 7500s"
            );
        }
    }

    [GeneratedRegex(@"^[0-9]+(:[0-5][0-9]:[0-5][0-9])?(\.[0-9]+)?$")]
    private static partial Regex Bare();
}
