using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Cli.Commands;

internal static class InspectCommand
{
    public static Command Create(Io io)
    {
        var file = new Argument<string>("FILE") { Description = "Signals, events or stages, gzipped or not." };
        var json = Flags.Json();
        var command = new Command("inspect", "Say what a file holds.") { file, json };
        var reading = new ReadFlags(command, times: true, stages: true);
        var eventLabels = Flags.Text(
            "--event-labels",
            "LIST",
            "The meaning of a file's own labels of events, such as Unsure=hypopnea,Snore=ignore."
        );
        command.Add(eventLabels);
        command.SetAction(parsed =>
        {
            var options = reading.From(parsed, io) with { EventLabels = EventLabels.Parse(parsed.GetValue(eventLabels)) };
            var summary = FileSummary.Of(parsed.GetValue(file)!, options);
            if (parsed.GetValue(json))
            {
                io.Out.Write(Json.Text(summary));
                return;
            }

            io.Table([
                ["format", summary.Format],
                ["start", summary.Start ?? "not stated"],
                ["duration", summary.DurationS is { } durationS ? Invariant($"{durationS} s ({durationS / 3600:0.##} h)") : "not stated"],
                [
                    "recordings",
                    Invariant($"{summary.Recordings.Count} ({Words.Some(summary.Recordings.Select(recording => recording.Name))})"),
                ],
                ["annotations", Invariant($"{summary.Annotations}")],
            ]);
            if (summary.Channels.Count > 0)
            {
                io.Line();
                io.Table([
                    ["channel", "unit", "rate_hz", "samples", "missing", "mean"],
                    .. summary.Channels.Select(channel =>
                        (string[])
                            [
                                channel.Name,
                                channel.Unit,
                                Invariant($"{channel.RateHz:G6}"),
                                Invariant($"{channel.Samples}"),
                                Invariant($"{channel.MissingSamples}"),
                                Io.Number(channel.Mean, 4),
                            ]
                    ),
                ]);
            }

            if (summary.IgnoredLabels.Count > 0)
            {
                io.Line();
                io.Table([
                    ["count", "ignored label"],
                    .. summary.IgnoredLabels.Select(one => (string[])[Invariant($"{one.Count}"), one.Label]),
                ]);
            }
        });
        return command;
    }
}
