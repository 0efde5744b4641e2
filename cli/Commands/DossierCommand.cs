using System.CommandLine;
using System.Globalization;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Reports.Comparing;
using SleepBench.Reports.Dossier;
using SleepBench.Scenarios.Running;

namespace SleepBench.Cli.Commands;

internal static class DossierCommand
{
    public static Command Create(Io io)
    {
        var path = new Argument<string>("RUN") { Description = "A finished run's folder, or its results.json." };
        var output = Flags.Text("--out", "DIR", "The folder to write to. By default, the run's.");
        var title = Flags.Text("--title", "TEXT", "The title, in place of the scenario's.");
        var device = Flags.Text("--device", "TEXT", "The device that was tested, in place of the scenario's.");
        var firmware = Flags.Text("--firmware", "TEXT", "Its firmware, in place of the scenario's.");
        var date = Flags.Text("--date", "YYYY-MM-DD", "The document's date. By default, today's in UTC.");
        var command = new Command("dossier", "Write a finished run as PDF and Word, to be signed or submitted, with its tables.")
        {
            path,
            output,
            title,
            device,
            firmware,
            date,
        };
        command.SetAction(parsed =>
        {
            var day = DateOf(parsed.GetValue(date));
            string results = StoredRun.FileOf(RunIndex.FolderOf(parsed.GetValue(path)!));
            var run = FinishedRun.Read(results);
            string own = Path.GetDirectoryName(results) is [_, ..] parent ? parent : ".";
            string folder = parsed.GetValue(output) ?? own;
            using var held = StagedOutput.Reserving(folder);
            var options = new DossierOptions(day)
            {
                Title = parsed.GetValue(title),
                Device = parsed.GetValue(device),
                Firmware = parsed.GetValue(firmware),
                Command = RunIndex.CommandOf(own, run.Sha256),
            };
            int pages = DossierFiles.Write(run, options, folder, io.Warn, io.Cancellation);
            io.Line($"The run's result: {Wording.Verdict(run.Root)}");
            io.Line($"PDF, {Words.Count(pages, "page")}: {Path.GetFullPath(Path.Combine(folder, DossierFiles.Pdf))}");
            io.Line($"Word: {Path.GetFullPath(Path.Combine(folder, DossierFiles.Word))}");
            if (TableFiles.TryWrite(run, folder, io.Warn, io.Cancellation))
            {
                io.Line($"Tables: {Path.GetFullPath(Path.Combine(folder, RunFiles.Tables))}");
            }
        });
        return command;
    }

    private static DateOnly DateOf(string? text) =>
        text is null ? DateOnly.FromDateTime(TimeProvider.System.GetUtcNow().UtcDateTime)
        : DateOnly.TryParseExact(text, "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out var day) && day.Year > 1900
            ? day
        : throw new InputException($"--date: found {Words.Quote(text)}, expected a date such as 2026-03-02");
}
