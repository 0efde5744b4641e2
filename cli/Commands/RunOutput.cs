using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Store;
using SleepBench.Reports;
using SleepBench.Reports.Comparing;
using SleepBench.Reports.History;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Kept;

namespace SleepBench.Cli.Commands;

/// <summary>What follows a run or a merge: its files, its history, its comparison with a baseline, and the exit code.</summary>
internal sealed class RunOutput
{
    private readonly Option<string> output = Flags.Out();
    private readonly Option<bool> requireGates = new("--require-gates") { Description = "Exit with 1 if any scenario has no gates." };
    private readonly Option<string> history = Flags.Text("--history", "FILE", "Also store the run in this SQLite file, under --label.");
    private readonly Option<string> label = Flags.Text("--label", "BUILD", "The build that is being tested.");
    private readonly Option<string> baseline = Flags.Text(
        "--baseline",
        "RUN",
        "An earlier run's folder or results.json. Exit with 1 unless this one is the same or better."
    );
    private readonly CompareFlags comparing;
    private readonly Option<string>? rig;

    public RunOutput(Command command, Option<string>? rig = null)
    {
        this.rig = rig;
        Array.ForEach<Option>([output, requireGates, baseline, history, label], command.Add);
        comparing = new CompareFlags(command);
    }

    /// <summary>Those that need a whole run.</summary>
    public IEnumerable<Option> OfAVerdict => [requireGates, baseline, history];

    public static T Resumably<T>(Io io, Journal journal, bool isFresh, Func<Action<RunProgress>, T> work)
    {
        if (isFresh)
        {
            journal.Clear();
        }

        try
        {
            var result = ProgressDisplay.While(io, work);
            if (journal.Reused > 0)
            {
                io.Error.WriteLine($"Resumed with {Words.Count(journal.Reused, "recording")} from an earlier run; --fresh starts over.");
            }

            return result;
        }
        catch (Exception error) when (error is OperationCanceledException or Hil.DeviceException && journal.Count > 0)
        {
            io.Error.WriteLine($"The same command will resume after {Words.Count(journal.Count, "finished recording")}.");
            throw;
        }
    }

    public string Folder(ParseResult parsed) => parsed.GetValue(output)!;

    /// <summary>Whatever can be refused is, before the run begins.</summary>
    public ExitCode Around(Io io, ParseResult parsed, Selection selection, Func<RunResult> work, Action? written = null)
    {
        Flags.Together(parsed, (history, label), (label, history));
        string folder = Folder(parsed);
        var earlier = ReadBaseline(parsed, selection);
        if (parsed.GetValue(history) is { } file)
        {
            StoreFile.Check(file, HistoryStore.Kind);
        }

        using var files = new RunFiles(folder);
        var alone = work();
        var run = alone.Judged(earlier, parsed.GetValue(requireGates), ReplayCommand(parsed, selection, alone, earlier));
        files.Write(run, io.Cancellation);
        written?.Invoke();
        RunText.Print(io, run);
        if (run.Comparison is { } comparison)
        {
            io.Line();
            CompareFlags.Print(io, comparison, folder);
        }

        RunText.Conclude(io, run, folder);
        if (parsed.GetValue(history) is { } store)
        {
            HistoryStore.Add(store, parsed.GetValue(label)!, StoredRun.TextOf(run));
        }

        return run.Refusal is { } refusal ? throw new InputException(refusal) : ExitCodes.Of(run.Verdict);
    }

    private static string Resolved(string path) =>
        Path.GetDirectoryName(path) is { } parent
            ? new FileInfo(Path.Combine(Resolved(parent), Path.GetFileName(path))) switch
            {
                { LinkTarget: null } plain => plain.FullName,
                var link => Resolved(Path.TrimEndingDirectorySeparator(link.ResolveLinkTarget(returnFinalTarget: true)!.FullName)),
            }
            : path;

    private static bool WouldOverwrite(string folder, string run) =>
        Resolved(Path.GetFullPath(StoredRun.FileOf(run))) == Resolved(Path.GetFullPath(Path.Combine(folder, RunFiles.Results)));

    /// <summary>Null without a baseline.</summary>
    private Baseline? ReadBaseline(ParseResult parsed, Selection selection)
    {
        var options = comparing.From(parsed);
        if (parsed.GetValue(baseline) is not { } path)
        {
            return options.Metrics.Count + options.Tolerances.Count == 0
                ? null
                : throw new InputException("--metric and --tolerance need --baseline");
        }

        // A worse run would replace its baseline, and pass when it is tried again.
        return WouldOverwrite(Folder(parsed), path)
            ? throw new InputException(path, "this run would overwrite its own baseline; give it another --out")
            : Baseline.Read(path, options with { MayLack = selection.AllNames() });
    }

    // A comparison weighs all the scenarios together, so only the whole selection is sure to give its verdict again.
    private string ReplayCommand(ParseResult parsed, Selection selection, RunResult run, Baseline? earlier)
    {
        string[] baselines = parsed.GetValue(baseline) is { } path ? [path] : [];
        return string.Join(
            ' ',
            [
                "sleepbench run",
                selection.Arguments(),
                .. Selection.Flag(
                    "--seed",
                    run.Scenarios.Select(one => Invariant($"{one.Seed}")).Distinct().ToList() is [var only] ? [only] : []
                ),
                .. Selection.Flag("--rig", rig is not null && parsed.GetValue(rig) is { } hub ? [hub] : []),
                .. Selection.Flag("--baseline", baselines),
                .. Selection.Flag("--metric", earlier?.Options.Metrics.Select(metric => metric.Name) ?? []),
                .. Selection.Flag("--tolerance", earlier?.Options.Tolerances.Select(one => Invariant($"{one.Key}={one.Value}")) ?? []),
                .. Selection.Flag("--out", baselines.Where(one => WouldOverwrite(Flags.DefaultOut, one)).Select(_ => Folder(parsed))),
                .. parsed.GetValue(requireGates) ? ["--require-gates"] : Array.Empty<string>(),
            ]
        );
    }
}
