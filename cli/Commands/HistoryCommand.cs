using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Comparing;
using SleepBench.Reports.History;
using SleepBench.Reports.Html;

namespace SleepBench.Cli.Commands;

internal static class HistoryCommand
{
    public static Command Create(Io io)
    {
        var file = new Argument<string>("FILE") { Description = "The SQLite file that 'run --history' wrote." };
        var add = Flags.Text("--add", "RUN", "First store this run's folder or results.json, under --label.");
        var label = Flags.Text("--label", "BUILD", "The build that it tested.");
        var output = Flags.Out();
        var command = new Command("history", "Report trends across stored builds, and percentile norms of sleep by group.")
        {
            file,
            add,
            label,
            output,
        };
        command.SetAction(parsed =>
        {
            Flags.Together(parsed, (add, label), (label, add));
            string path = parsed.GetValue(file)!;
            if (parsed.GetValue(add) is { } run)
            {
                string results = StoredRun.TextOf(run);
                StoredRun.Parse(results, run);
                HistoryStore.Add(path, parsed.GetValue(label)!, results);
            }

            var report = new HistoryReport(
                HistoryStore.Read(path) is [_, ..] builds ? builds : throw new InputException(path, "holds no runs")
            );
            using var files = new StagedOutput();
            string page = Path.Combine(parsed.GetValue(output)!, HistoryReport.PageName);
            report.Page().Write(Page.Create(files, page));
            files.Commit();
            ScoreText.Table(io, report.Builds);
            io.Line($"Report: {Path.GetFullPath(page)}");
        });
        return command;
    }
}
