using System.CommandLine;
using System.Text.Json;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;
using SleepBench.Scenarios.Files;

namespace SleepBench.Cli.Commands;

internal static class ScoreCommand
{
    public static Command Create(Io io) =>
        new("score", "Measure agreement between anyone's files.") { Stages(io), Events(io), Values(io), ScoreScreeningCommand.Create(io) };

    private static Command Stages(Io io)
    {
        var table = new Argument<string?>("FILE")
        {
            Description = "One table with both scorings, if they are not in two files.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var reference = Flags.Text(
            "--reference",
            "FILE|COL",
            "The reference: a file or findings folder, or a column of FILE.",
            required: true
        );
        var predicted = Flags.Text("--predicted", "FILE|COL", "The scoring under test, likewise.", required: true);
        var classes = Flags.Value<int>(
            "--classes",
            "2|3|4|5",
            "How many classes to compare; by default the finest that both sides have.",
            2,
            5
        );
        var epoch = Flags.Value<TimeSpan>(
            "--epoch",
            "LENGTH",
            "The epoch length, such as 60s. By default the spacing of the rows, or 30s where they have no times.",
            1,
            300
        );
        var subject = Flags.Text(
            "--subject",
            "COL",
            "The column that tells subjects apart, if it is not recording, series_id, subject or participant."
        );
        var json = Flags.Json();
        var command = new Command("stages", "Confusion, accuracy, kappa and sleep measures of two hypnograms.")
        {
            table,
            reference,
            predicted,
            classes,
            epoch,
            subject,
            json,
        };
        var shift = Flags.Value<TimeSpan>(
            "--shift",
            "LENGTH",
            "Add this to the prediction's times, as in --shift=-90s, to mend a wrong clock.",
            -RecordingSettings.MaxShiftS,
            RecordingSettings.MaxShiftS
        );
        var full = new Option<bool>("--full") { Description = "Also print the alignment and every table of the Menghini analysis." };
        var referenceColumn = Flags.Text("--reference-column", "COL", "The column of stages in the reference's own file.");
        var predictedColumn = Flags.Text("--predicted-column", "COL", "The same in the prediction's.");
        command.Add(referenceColumn);
        command.Add(predictedColumn);
        command.Add(shift);
        command.Add(full);
        var measures = Flags.Value<MeasuredOver>(
            "--measures",
            "whole-night|both-scored",
            "Take sleep measures over the reference's whole night, or over the epochs that both scored."
        );
        command.Add(measures);
        var analysis = AnalysisFlags(command);
        var reading = new ReadFlags(command, times: true, stages: true);
        command.SetAction(parsed =>
        {
            var options = reading.From(parsed, io);
            var epochS = parsed.GetValue(epoch)?.TotalSeconds;
            var by = parsed.GetValue(subject);
            var truth = parsed.GetValue(reference)!;
            var call = parsed.GetValue(predicted)!;
            var file = parsed.GetValue(table);
            if (file is not null && (parsed.GetValue(referenceColumn) ?? parsed.GetValue(predictedColumn)) is not null)
            {
                throw new InputException("with one table, --reference and --predicted name its columns themselves");
            }

            List<StagedRecording> Read(string path, Option<string> column) =>
                StageTable.Read(path, options with { StageColumn = parsed.GetValue(column) }, epochS, by);
            var sides = file is null
                ? [Read(truth, referenceColumn), Read(call, predictedColumn)]
                : StageTable.ReadSideBySide(file, [truth, call], options, epochS, by);
            var agreement = StageAgreement.Of(
                StagePairing.Pair(file ?? truth, sides[0], file ?? call, sides[1], options),
                parsed.GetValue(classes),
                io.Warn,
                analysis(parsed) with
                {
                    Measures = parsed.GetValue(measures) ?? default,
                },
                parsed.GetValue(shift)?.TotalSeconds ?? 0
            );
            if (agreement.Coverage is not >= 0.7)
            {
                io.Warn(
                    Invariant($"only {agreement.Coverage * 100 ?? 0:0.#}% of the reference's epochs have a prediction; ")
                        + "check that both sides cover the same time"
                );
            }

            Show(
                io,
                parsed.GetValue(json),
                agreement,
                parsed.GetValue(full) ? ScoreText.Study : ScoreText.Stages,
                file ?? truth,
                file ?? call
            );
        });
        return command;
    }

    private static Command Events(Io io)
    {
        var reference = Flags.Text("--reference", "FILE", "The true events: series_id, step and event.", required: true);
        var predicted = Flags.Text("--predicted", "FILE", "The predictions: the same and a score, or a findings folder.", required: true);
        var tolerances = Flags.Text(
            "--tolerances",
            "LIST",
            "Tolerances in steps; by default Kaggle's 12,36,60,90,120,150,180,240,300,360."
        );
        var json = Flags.Json();
        var command = new Command("events", "Average precision of onsets and wakeups, as Kaggle scores them.")
        {
            reference,
            predicted,
            tolerances,
            json,
        };
        var reading = new ReadFlags(command, times: false, stages: false);
        command.SetAction(parsed =>
        {
            var options = reading.From(parsed, io);
            var steps = parsed.GetValue(tolerances) is { } list ? ParseTolerances(list) : StepNumbers.KaggleTolerances;
            var truth = EventTable.Read(parsed.GetValue(reference)!, options, withScores: false);
            var call = EventTable.Read(parsed.GetValue(predicted)!, options, withScores: true);
            Show(
                io,
                parsed.GetValue(json),
                EventAgreement.Of(truth, call, steps, io.Warn),
                ScoreText.Events,
                parsed.GetValue(reference)!,
                parsed.GetValue(predicted)!
            );
        });
        return command;
    }

    private static Command Values(Io io)
    {
        var file = new Argument<string>("FILE") { Description = "A table with both measurements." };
        var reference = Flags.Text("--reference", "COL", "The column of reference values.", required: true);
        var predicted = Flags.Text("--predicted", "COL", "The column of values under test.", required: true);
        var subject = Flags.Text(
            "--subject",
            "COL",
            "The column that tells subjects apart, if it is not subject, participant, recording or series_id."
        );
        var json = Flags.Json();
        var command = new Command("values", "Bland-Altman bias and limits of agreement of two columns.")
        {
            file,
            reference,
            predicted,
            subject,
            json,
        };
        var analysis = AnalysisFlags(command);
        var reading = new ReadFlags(command, times: false, stages: false);
        command.SetAction(parsed =>
        {
            var pairs = ValueTable.Read(
                parsed.GetValue(file)!,
                parsed.GetValue(reference)!,
                parsed.GetValue(predicted)!,
                parsed.GetValue(subject),
                reading.From(parsed, io)
            );
            if (analysis(parsed).Log && pairs.Any(pair => pair.Reference < 0 || pair.Predicted < 0))
            {
                throw new InputException(parsed.GetValue(file)!, "found a negative value, which has no logarithm; leave out --log");
            }

            // Ten thousand refits of a very long table would take minutes.
            var model = pairs.Count is > 0 and <= 5000 ? new Discrepancy(pairs, analysis(parsed)) : null;
            Show(io, parsed.GetValue(json), new BlandAltman(pairs) { Analysis = model }, ScoreText.Values, parsed.GetValue(file)!);
        });
        return command;
    }

    private static Func<ParseResult, AnalysisOptions> AnalysisFlags(Command command)
    {
        var intervals = Flags.Value<IntervalMethod>(
            "--intervals",
            "classic|bootstrap",
            "Student intervals, or a basic bootstrap of people."
        );
        var size = Flags.Value<SizeMeasure>("--size", "reference|mean", "What counts as the size of a measurement.");
        var log = new Option<bool>("--log") { Description = "Make the limits of agreement proportional to the size." };
        command.Add(intervals);
        command.Add(size);
        command.Add(log);
        return parsed => new AnalysisOptions
        {
            Intervals = parsed.GetValue(intervals) ?? default,
            Size = parsed.GetValue(size) ?? default,
            Log = parsed.GetValue(log),
        };
    }

    private static double[] ParseTolerances(string list)
    {
        double[] steps = [.. list.Split(',').Select(text => Numbers.TryParsePlain(text, out double value) ? value : 0)];
        return steps.Length <= EventMatches.MaxTolerances && steps.All(step => step > 0)
            ? steps
            : throw new InputException(
                Invariant($"--tolerances: found {Words.Quote(list)}, ")
                    + Invariant($"expected up to {EventMatches.MaxTolerances} positive numbers such as 12,36,60")
            );
    }

    public static void Show<T>(Io io, bool asJson, T result, Action<Io, T> print, params string[] paths)
    {
        string evidence = Words.Of(paths.Min(path => FolderManifest.EvidenceOf(path) ?? Evidence.Recorded));
        if (asJson)
        {
            var keys = JsonSerializer.SerializeToNode(result, Json.Options)!;
            keys["evidence"] = evidence;
            io.Out.Write(Json.Text(keys));
        }
        else
        {
            print(io, result);
            io.Line();
            io.Line($"Evidence: {evidence}.");
        }
    }
}
