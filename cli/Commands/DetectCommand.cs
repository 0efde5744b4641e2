using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Html;
using SleepBench.Reports.Scoring;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Running;

namespace SleepBench.Cli.Commands;

internal static class DetectCommand
{
    // One thread reads for them all, and each holds a recording in memory.
    private const int UsualMostJobs = 4;

    public static Command Create(Io io)
    {
        var input = new Argument<string>("INPUT")
        {
            Description = "A file of signals or a list of beats, gzipped or not; or a folder of them, such as simulate writes.",
        };
        var detector = Flags.CompletingDetectors(
            Flags.Text(
                "--detector",
                "NAME|COMMAND|FILE",
                "One of 'sleepbench list detectors', a command such as 'python3 mine.py {input:csv} {output}', or a YAML file with one.",
                required: true
            )
        );
        var settings = new Option<string[]>("--option")
        {
            HelpName = "KEY=VALUE",
            Description = "An option of the detector; may be repeated. See 'sleepbench list NAME'.",
        };
        var (output, jobs) = (Flags.Out(), Flags.Jobs());
        var store = Flags.Text("--store", "FILE", "Also keep the bed detector's nights in this SQLite file, which is made if need be.");
        var person = Flags.Text("--person", "NAME", "Whose nights they are, in the store.");
        var recall = new Option<bool>("--recall")
        {
            Description = "Start from the beat templates and feature scales that the store has for the person.",
        };
        var command = new Command("detect", "Run one detector on a recording and write a findings folder.")
        {
            input,
            detector,
            settings,
            output,
            store,
            person,
            recall,
            jobs,
        };
        jobs.Description = "How many recordings to work on at once; by default one for each core, up to 4. Results do not depend on it.";
        var reading = new ReadFlags(command, times: true, stages: false, signals: true);
        command.SetAction(parsed =>
        {
            string folder = parsed.GetValue(output)!;
            List<string[]> rows =
            [
                ["recording", "hours", "sleep_h", "unscored_h", "events"],
            ];
            var entry = Selection.ParseDetector(parsed.GetValue(detector)!, "", parsed.GetValue(settings) ?? []);
            var target =
                parsed.GetValue(store) is { } file ? new StoreTarget(file, parsed.GetValue(person), parsed.GetValue(recall))
                : parsed.GetValue(person) is null && !parsed.GetValue(recall) ? null
                : throw new InputException("--person and --recall go with --store");
            var detection = new FileDetection(parsed.GetValue(input)!, entry, folder, reading.From(parsed, io))
            {
                Store = target,
                Log = log => io.Error.Write(log.Labelled()),
                Jobs = parsed.GetValue(jobs) ?? Math.Min(UsualMostJobs, Environment.ProcessorCount),
            };
            bool isBed = false;
            var (stored, replaced) = detection.Write(
                (recording, findings) =>
                {
                    string Hours(Func<Stage, bool> counts) =>
                        Io.Number(
                            findings.Hypnogram?.Spans.Where(span => counts(span.Stage)).Sum(span => span.Interval.DurationS) / 3600,
                            2
                        );
                    rows[0] =
                        findings.Body?.Indices is not null ? ["recording", .. IndexTable.Columns.Split(' '), "apnea_minutes"]
                        : findings.Body?.Vitals is not null && rows.Count == 1 ? [.. rows[0], .. Vital.All.Select(vital => vital.Name)]
                        : rows[0];
                    string[] row =
                    [
                        recording.Name,
                        Hours(_ => true),
                        Hours(StageClasses.IsAsleep),
                        Hours(stage => stage == Stage.Unscored),
                        .. findings.Body is { Vitals: { } vitals } body
                            ? [Invariant($"{body.Events?.Count}"), .. Vital.All.Select(vital => Typical(vitals, vital))]
                            : new[] { Invariant($"{findings.SleepEvents?.Count}") },
                        .. findings.Bed is { } bed ? [Ahi(bed)] : Array.Empty<string>(),
                    ];
                    rows.Add(findings.Body is { Indices: not null } oximetry ? IndexRow(recording.Name, oximetry) : row);
                    isBed |= findings.Bed is not null;
                    foreach (string note in findings.Notes)
                    {
                        io.Warn($"{recording.Name}: {note}");
                    }
                }
            );
            rows[0] = isBed ? [.. rows[0], "ahi"] : rows[0];
            io.Table(rows);
            if (entry.Use == SensorUse.Oxygen)
            {
                io.Line(ScreeningSection.Disclaimer);
            }

            io.Line(
                $"Wrote the findings for {Words.Count(rows.Count - 1, "recording")} to "
                    + $"{Path.GetFullPath(folder)}{(isBed ? $"; open {(rows.Count > 2 ? "NAME." : "")}{NightPage.FileName} there" : "")}"
            );
            if (target is not null)
            {
                io.Line(
                    $"Stored {Words.Count(stored, "night")} in "
                        + $"{Path.GetFullPath(target.Path)}{(replaced > 0 ? $", in place of {Words.Count(replaced, "earlier one")}" : "")}"
                );
            }
        });
        return command;
    }

    private static string[] IndexRow(string name, BodyFindings body) =>
        [
            name,
            .. body.Indices!.InOrder.Select(value => Io.Number(value, 1)),
            Invariant($"{body.ApneaMinutes?.Count(call => call == true)} of {body.ApneaMinutes?.Count(call => call is not null)}"),
        ];

    // Of several stays in bed, the one with the most sleep.
    private static string Ahi(BedAnalysis bed) =>
        bed.Nights.MaxBy(night => night.TotalSleepMin) is { AhiAllEvents: { } ahi } longest
            ? Invariant($"{ahi:0.0} ({longest.SeverityInWords()})")
            : "unknown";

    private static string Typical(IReadOnlyList<VitalsRow> rows, Vital vital) =>
        rows.Select(vital.Read).Where(double.IsFinite).ToList() is [_, ..] known
            ? Invariant($"{known.Average():0.0} in {100.0 * known.Count / rows.Count:0}% of rows")
            : "none";
}
