using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Reports.Comparing;
using SleepBench.Reports.Dossier;
using SleepBench.Reports.History;
using SleepBench.Scenarios.Files;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Scenarios.Running;

/// <summary>
/// The last step of a run: it holds the result to its baseline and its demand for gates, and writes its files and its history.
/// Whatever can be refused is refused before the run begins.
/// </summary>
/// <param name="Folder">Where the files go.</param>
/// <param name="Selection">What was asked for, to spell the command that runs it again.</param>
internal sealed record RunWriter(string Folder, Selection Selection)
{
    public const string DefaultFolder = "sleepbench-out";

    public bool RequiresGates { get; init; }

    /// <summary>An earlier run's folder or results.</summary>
    public string? BaselinePath { get; init; }

    public CompareOptions Comparing { get; init; } = new();

    public (string File, string Label)? History { get; init; }

    public string? RigFile { get; init; }

    /// <summary>Whether an outside program is run, whose use of the machine gets a file.</summary>
    public bool HasPrograms { get; init; }

    public RunTerms Terms { get; init; } = new();

    /// <summary>Of the paired tables.</summary>
    public TableFormat Tables { get; init; }

    /// <summary>How many failed nights get a page.</summary>
    public int Pages { get; init; } = RunPages.UsualMost;

    /// <summary>How many pages to make at once.</summary>
    public int Jobs { get; init; } = 1;

    /// <summary>Told why the nights could not be kept, which changes no verdict.</summary>
    public Action<string>? NotKept { get; init; }

    /// <summary>Told of the tables and the dossier, which change no verdict either.</summary>
    public Action<string> Warn { get; init; } = _ => { };

    /// <summary>Each scenario in the edition of the simulator that its baseline was made in, so that their nights are the same.</summary>
    public static List<Scenario> InEditionsOf(string baselinePath, List<Scenario> scenarios)
    {
        var stored = StoredRun.Parse(StoredRun.TextOf(baselinePath), baselinePath).Scenarios;
        return scenarios.ConvertAll(scenario =>
            stored.FirstOrDefault(old => old.Name == scenario.Name)?.Edition switch
            {
                null => scenario,
                >= Editions.First and <= Editions.Newest and var edition => scenario.WithDefaultEdition(edition),
                var unknown => throw new InputException(
                    baselinePath,
                    Invariant($"found edition {unknown} of the simulator, expected up to {Editions.Newest}; update SleepBench")
                ),
            }
        );
    }

    /// <param name="programs">Gives the files that were under test.</param>
    /// <param name="work">Does the run.</param>
    /// <param name="written">Told of the judged run as soon as its files are safe.</param>
    /// <param name="cancellation">Stops the writing.</param>
    /// <exception cref="InputException">The baseline cannot be compared. The run's own files are written all the same.</exception>
    public Verdict Write(
        Func<RunResult, List<TestedFile>> programs,
        Func<RunResult> work,
        Action<RunResult> written,
        CancellationToken cancellation
    )
    {
        var baseline = ReadBaseline();
        if (History is { } check)
        {
            StoreFile.Check(check.File, HistoryStore.Kind);
        }

        var (waivers, requirements) = (Terms.ReadWaivers(Selection), Terms.ReadRequirements());
        using var files = new RunFiles(Folder);
        RunRecord.File.Check(Folder);
        if (HasPrograms)
        {
            Budgets.File.Check(Folder);
        }

        var done = work().Waiving(waivers);
        var alone = done.OnTheRecord(new RunRecord(Terms.Began, Terms.Label, Terms.Fields, programs(done)), requirements);
        var run = alone.Judged(baseline, RequiresGates, ReplayCommand(alone, baseline));
        var pages = new RunPages(run, Pages) { Jobs = Jobs, Baseline = BaselinePath };
        string resultsSha256 = files.Write(run, pages.Chosen, cancellation);
        Tabulate(run, cancellation);
        Keep(run, resultsSha256, pages, cancellation);
        written(run);
        if (History is var (file, label))
        {
            HistoryStore.AddFinished(file, label, run, Warn);
        }

        return run.Refusal is { } refusal ? throw new InputException(refusal) : run.Verdict;
    }

    private static string WithoutLinks(string path) =>
        Path.GetDirectoryName(path) is { } parent
            ? new FileInfo(Path.Combine(WithoutLinks(parent), Path.GetFileName(path))) switch
            {
                { LinkTarget: null } plain => plain.FullName,
                var link => WithoutLinks(Path.TrimEndingDirectorySeparator(link.ResolveLinkTarget(returnFinalTarget: true)!.FullName)),
            }
            : path;

    // A dossier may have been signed, so one that is out of date is left where it is.
    private void Tabulate(RunResult run, CancellationToken cancellation)
    {
        FinishedRun Finished() => FinishedRun.Parse(StoredRun.TextOf(Folder), StoredRun.FileOf(Folder));
        if (run.Scenarios.Any(scenario => scenario.Study is not null))
        {
            TableFiles.TryWrite(Finished(), Folder, Warn, cancellation);
        }

        if (DossierFiles.IsOutOfDate(Folder, Finished))
        {
            Warn($"{Path.Combine(Folder, DossierFiles.Pdf)} is of an earlier run; 'sleepbench dossier' makes it again");
        }
    }

    private void Keep(RunResult run, string resultsSha256, RunPages pages, CancellationToken cancellation)
    {
        string loss = $"the folder {KeptFiles.Folder} was not brought up to date, so do not take it for this run's";
        try
        {
            RunPages.Clear(Folder);
            KeptFiles.Write(Folder, run, Tables, cancellation);
            loss = "the nights' pages were not written, so the report's links to them lead nowhere";
            var index = RunIndex.Of(run, Folder, resultsSha256);
            index.Write(Folder);
            pages.Write(Folder, index, cancellation);
        }
        catch (Exception error)
            when (error is InputException or IOException or UnauthorizedAccessException or SleepBench.Hil.DeviceException)
        {
            NotKept?.Invoke($"{loss}: {error.Message}");
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // The results are safe by now, so the run has ended and its verdict stands.
            NotKept?.Invoke($"{loss}: it was interrupted");
        }
    }

    private bool HasItsBaselineIn(string folder) =>
        BaselinePath is not null
        && WithoutLinks(Path.GetFullPath(StoredRun.FileOf(BaselinePath)))
            == WithoutLinks(Path.GetFullPath(Path.Combine(folder, RunFiles.Results)));

    // A worse run would replace its baseline, and pass when it is tried again.
    private Baseline? ReadBaseline() =>
        BaselinePath is null ? null
        : HasItsBaselineIn(Folder)
            ? throw new InputException(BaselinePath, "this run would overwrite its own baseline; give it another --out")
        : Baseline.Read(BaselinePath, Comparing with { MayLack = Selection.AllNames() });

    // A comparison weighs all the scenarios together, so only the whole selection is sure to give its verdict again.
    private string ReplayCommand(RunResult run, Baseline? baseline)
    {
        var seeds = run.Scenarios.Select(one => Invariant($"{one.Seed}")).Distinct().ToList();
        return string.Join(
            ' ',
            [
                "sleepbench run",
                Selection.Arguments(),
                .. Shell.Flag("--seed", seeds.Count == 1 ? seeds : []),
                .. Shell.Flag("--rig", RigFile),
                .. Terms.Arguments,
                .. Shell.Flag("--baseline", BaselinePath),
                .. Shell.Flag("--metric", baseline?.Options.Metrics.Select(metric => metric.Name) ?? []),
                .. Shell.Flag("--tolerance", baseline?.Options.Tolerances.Select(one => Invariant($"{one.Key}={one.Value}")) ?? []),
                .. Shell.Flag("--out", HasItsBaselineIn(DefaultFolder) ? Folder : null),
                .. RequiresGates ? ["--require-gates"] : Array.Empty<string>(),
            ]
        );
    }
}
