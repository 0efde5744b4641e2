using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;

namespace SleepBench.Reports.Dossier;

/// <summary>Writes the folder of tables for analysis: a CSV file for each, and a workbook of all.</summary>
internal static class TableFiles
{
    /// <summary>They come second to the results or the dossier, so a folder that is in the way only gets a warning.</summary>
    /// <param name="run">What they are derived from.</param>
    /// <param name="folder">The one that gets the folder of tables.</param>
    /// <param name="warn">Told why they were not written.</param>
    /// <param name="cancellation">Stops the writing.</param>
    public static bool TryWrite(FinishedRun run, string folder, Action<string> warn, CancellationToken cancellation)
    {
        try
        {
            Write(run, folder, cancellation);
            return true;
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException or OperationCanceledException)
        {
            warn($"the folder {RunFiles.Tables} was not written: {error.Message}");
            return false;
        }
    }

    private static void Write(FinishedRun run, string folder, CancellationToken cancellation)
    {
        using var output = new StagedOutput();
        var files = new FolderWriter(output, Path.Combine(folder, RunFiles.Tables), simulatedAs: null);
        var sheets = TidySheets.Of(run);
        foreach (var sheet in sheets)
        {
            using var table = new TableWriter(files.Create($"{sheet.Name}.csv"), sheet.Columns);
            foreach (object?[] row in sheet.Rows)
            {
                foreach (object? cell in row)
                {
                    _ = cell switch
                    {
                        double value => table.Number(value),
                        bool truth => table.Text(truth ? "true" : "false"),
                        _ => table.Text((string?)cell ?? ""),
                    };
                }

                table.EndRow();
            }
        }

        cancellation.ThrowIfCancellationRequested();
        Workbook.Write(files.Create(RunFiles.Workbook), sheets);
        files.Finish(new { ResultsSha256 = run.Sha256 });
        cancellation.ThrowIfCancellationRequested();
        output.Commit();
    }
}
