using System.Security.Cryptography;
using System.Text;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Html;

namespace SleepBench.Reports;

/// <summary>The files of a run. Opening them first finds an unusable folder before any work is done.</summary>
internal sealed class RunFiles : IDisposable
{
    public const string Results = "results.json";
    public const string JUnit = "junit.xml";
    public const string Report = "report.html";
    public const string Tables = "tables";
    public const string Workbook = "tables.xlsx";

    private readonly StagedOutput output = new();
    private readonly string folder;
    private readonly Stream results;
    private readonly Stream junit;
    private readonly Stream report;

    public RunFiles(string folder)
    {
        this.folder = folder;
        Stream Open(string name, string mark) =>
            output.Create(Path.Combine(folder, name), path => InputFile.HeadText(path, 512).Contains(mark, StringComparison.Ordinal));
        try
        {
            output.Reserve(folder);
            results = Open(Results, "\"tool\": \"SleepBench\"");
            junit = JUnitXml.Create(output, Path.Combine(folder, JUnit));
            report = Page.Create(output, Path.Combine(folder, Report));
        }
        catch
        {
            output.Dispose();
            throw;
        }
    }

    /// <param name="run">What is written.</param>
    /// <param name="pages">The nights that the report links to.</param>
    /// <param name="cancellation">Stops the writing.</param>
    /// <returns>The digest of the results, as <see cref="Comparing.StoredRun.DigestOf"/> gives it.</returns>
    public string Write(RunResult run, IReadOnlySet<(string Scenario, string Night)> pages, CancellationToken cancellation)
    {
        string digest = WriteResults(run);
        RunRecord.File.Write(output, folder, run.Record is { } record ? record with { ResultsSha256 = digest } : null);
        Budgets.File.Write(output, folder, Budgets.Of(run.Scenarios) is { } budgets ? budgets with { ResultsSha256 = digest } : null);
        JUnitXml.Write(junit, run);
        string html = HtmlReport.Render(run, pages, cancellation);
        bool isAStudy = run.Scenarios.Any(scenario => scenario.Study is not null);
        report.Write(Encoding.UTF8.GetBytes(isAStudy ? StudyFiles.Abridged(html) : html));
        StudyFiles.Write(output, folder, isAStudy ? html : null);
        bool hadTables = ClearTables();
        cancellation.ThrowIfCancellationRequested();
        output.Commit();
        if (hadTables && new DirectoryInfo(Path.Combine(folder, Tables)) is { LinkTarget: null } left && left.GetFileSystemInfos() is [])
        {
            left.Delete();
        }

        Comparing.ComparisonFiles.RemoveFrom(folder);
        if (run.Comparison is { } comparison)
        {
            Comparing.ComparisonFiles.Write(folder, comparison);
        }

        return digest;
    }

    public void Dispose() => output.Dispose();

    // Those of many nights take tens of megabytes, so they are digested on their way to the file and never held whole.
    private string WriteResults(RunResult run)
    {
        using var sha256 = SHA256.Create();
        using (var digested = new CryptoStream(results, sha256, CryptoStreamMode.Write, leaveOpen: true))
        {
            ResultsJson.Write(digested, run);
        }

        return Convert.ToHexStringLower(sha256.Hash!);
    }

    // An earlier run's tables go with its results. Whatever else is in a folder of that name stays.
    private bool ClearTables()
    {
        string tables = Path.Combine(folder, Tables);
        try
        {
            if (FolderManifest.Read(tables) is not { Tool: Product.Name, Files: { } ours } || !ours.Contains(Workbook))
            {
                return false;
            }

            var listed = ours.Append(FolderManifest.FileName);
            Directory.GetFiles(tables).Where(path => listed.Contains(Path.GetFileName(path))).ToList().ForEach(output.DeleteOnCommit);
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }
}
