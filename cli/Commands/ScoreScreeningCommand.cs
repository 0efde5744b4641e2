using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Html;
using SleepBench.Reports.Scoring;
using SleepBench.Scenarios.Files;

namespace SleepBench.Cli.Commands;

internal static class ScoreScreeningCommand
{
    public static Command Create(Io io)
    {
        var file = new Argument<string>("FILE") { Description = "A table with a row for each night, and both indices." };
        var reference = Flags.Text("--reference", "COL", "The column of the reference's AHI.", required: true);
        var predicted = Flags.Text("--predicted", "COL", "The column of the device's index. An empty cell is no result.", required: true);
        var subject = Flags.Text("--subject", "COL", "The column that tells people apart, if it is not subject or participant.");
        var prevalence = Flags.Text("--prevalence", "LIST", "For the predictive values: one share, or three for the AHIs 5, 15 and 30.");
        var json = Flags.Json();
        var command = new Command("screening", "Severities, sensitivity, predictive values and ROC areas of two columns of AHI.")
        {
            file,
            reference,
            predicted,
            subject,
            prevalence,
            json,
        };
        var reading = new ReadFlags(command, times: false, stages: false);
        command.SetAction(parsed =>
        {
            string path = parsed.GetValue(file)!;
            var options = OptionsOf(parsed.GetValue(prevalence));
            var (truth, call) = (parsed.GetValue(reference)!, parsed.GetValue(predicted)!);
            var people = ValueTable
                .ReadIndices(path, truth, call, parsed.GetValue(subject), reading.From(parsed, io))
                .GroupBy(night => night.Subject, StringComparer.OrdinalIgnoreCase)
                .Select(own => new ScreenedPerson(own.Key, own.Average(night => night.Reference), own.Average(night => night.Predicted)));
            var result = new ScreeningResult([.. people], options);
            result.Warnings.ToList().ForEach(io.Warn);
            ScoreCommand.Show(io, parsed.GetValue(json), result, Print, path);
        });
        return command;
    }

    private static ScreeningOptions OptionsOf(string? list)
    {
        try
        {
            var rules = new SettingAttribute("", 0.001, 0.999);
            var shares = list?.Split(',').Select(text => (double)ScalarParser.Parse(text.Trim(), typeof(double), rules));
            var options = new ScreeningOptions { Prevalence = [.. shares ?? []] };
            return options.Problem is { } problem ? throw new InputException(problem) : options;
        }
        catch (InputException error)
        {
            throw new InputException($"--prevalence: {error.Message}");
        }
    }

    private static void Print(Io io, ScreeningResult result)
    {
        ScreeningSection.Tables(result).ForEach(table => ScoreText.Table(io, table));
        io.Line(ScreeningSection.Introduction(result));
    }
}
