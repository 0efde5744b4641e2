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

    public RunOutput(Command command)
    {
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
        var compare = Comparer(parsed, selection);
        if (parsed.GetValue(history) is { } file)
        {
            StoreFile.Check(file, HistoryStore.Kind);
        }

        using var files = new RunFiles(folder);
        var run = work();
        var (comparison, refusal) = run.Verdict == Verdict.Error ? default : compare?.Invoke(run) ?? default;
        var judged = new RunResult(run.Scenarios)
        {
            AgainstBaseline =
                comparison is not null ? [.. ComparisonFiles.Checks(comparison)]
                : refusal is not null ? [new CheckResult("comparable", CheckOutcome.Failed, refusal)]
                : null,
        };
        files.Write(judged, io.Cancellation);
        written?.Invoke();
        RunText.Print(io, judged);
        if (comparison is not null)
        {
            ComparisonFiles.Write(folder, comparison);
            io.Line();
            CompareFlags.Print(io, comparison, folder);
            var lost = comparison.Changes.Where(Comparison.IsAlarming).Select(change => change.Scenario).ToHashSet();
            foreach (var scenario in run.Scenarios.Where(scenario => !scenario.IsProblem && lost.Contains(scenario.Name)))
            {
                io.Line($"Replay: {scenario.ReplayCommand}");
            }
        }

        RunText.Conclude(io, judged, folder);
        if (parsed.GetValue(history) is { } store)
        {
            HistoryStore.Add(store, parsed.GetValue(label)!, StoredRun.TextOf(run));
        }

        bool ungated = parsed.GetValue(requireGates) && run.Scenarios.Any(scenario => scenario.Verdict == Verdict.NotJudged);
        if (ungated)
        {
            io.Problem("--require-gates was given, and a scenario has no gates");
        }

        return refusal is not null ? throw new InputException(refusal)
            : run.Verdict == Verdict.Error ? ExitCode.Broke
            : run.Verdict == Verdict.Failed || ungated || comparison?.Passes == false ? ExitCode.GateFailed
            : ExitCode.Success;
    }

    private static string Resolved(string path) =>
        Path.GetDirectoryName(path) is { } parent
            ? new FileInfo(Path.Combine(Resolved(parent), Path.GetFileName(path))) switch
            {
                { LinkTarget: null } plain => plain.FullName,
                var link => Resolved(Path.TrimEndingDirectorySeparator(link.ResolveLinkTarget(returnFinalTarget: true)!.FullName)),
            }
            : path;

    /// <summary>Null without a baseline.</summary>
    private Func<RunResult, (Comparison? Comparison, string? Refusal)>? Comparer(ParseResult parsed, Selection selection)
    {
        var options = comparing.From(parsed);
        if (parsed.GetValue(baseline) is not { } path)
        {
            return options.Metrics.Count + options.Tolerances.Count == 0
                ? null
                : throw new InputException("--metric and --tolerance need --baseline");
        }

        // A worse run would replace its baseline, and pass when it is tried again.
        if (
            Resolved(Path.GetFullPath(StoredRun.FileOf(path))) == Resolved(Path.GetFullPath(Path.Combine(Folder(parsed), RunFiles.Results)))
        )
        {
            throw new InputException(path, "this run would overwrite its own baseline; give it another --out");
        }

        var earlier = StoredRun.Parse(StoredRun.TextOf(path), path);
        options = options with { MayLack = selection.AllNames() };
        Comparison.RequireScenarios(earlier.Scenarios.Select(scenario => scenario.Name), options.MayLack);
        return run =>
        {
            try
            {
                return (Comparison.Of(earlier, StoredRun.Parse(StoredRun.TextOf(run), "this run"), options), null);
            }
            catch (InputException refusal)
            {
                return (null, refusal.Message);
            }
        };
    }
}
