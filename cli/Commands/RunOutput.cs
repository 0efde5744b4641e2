using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Checkpoints;
using SleepBench.Scenarios.Running;

namespace SleepBench.Cli.Commands;

/// <summary>The flags that say where a run or a merge goes, and what it prints when it is done.</summary>
internal sealed class RunOutput
{
    private readonly Option<string> output = Flags.Out(isHeld: false);
    private readonly Option<bool> requireGates = new("--require-gates")
    {
        Description = "Exit with 1 if any scenario, or any listed requirement, has no gates.",
    };
    private readonly Option<string> history = Flags.Text("--history", "FILE", "Also store the run in this SQLite file, under --label.");
    private readonly Option<string> baseline = Flags.Text(
        "--baseline",
        "RUN",
        "An earlier run's folder or results.json. Exit with 1 unless this one is the same or better."
    );
    private readonly Option<Keep?> keep = Flags.Value<Keep>(
        "--keep",
        "failed|all|none",
        "The nights whose findings and paired tables go in the folder kept; by default those that failed a gate."
    );
    private readonly Option<TableFormat?> tables = Flags.Value<TableFormat>(
        "--tables",
        "csv|parquet",
        "The form of the paired tables; by default csv."
    );
    private readonly Option<int?> pages = Flags.Value<int>(
        "--pages",
        "N",
        Invariant($"How many failed nights get a page that the report links to; by default {RunPages.UsualMost}."),
        0,
        10_000
    );
    private readonly CompareFlags comparing;
    private readonly Option<string>? rig;
    private readonly Option<int?>? jobs;

    public RunOutput(Command command, Option<string>? rig = null, Option<int?>? jobs = null)
    {
        (this.rig, this.jobs) = (rig, jobs);
        Array.ForEach<Option>([output, requireGates, baseline, history, keep, tables, pages], command.Add);
        (Record, comparing) = (new RecordFlags(command), new CompareFlags(command));
    }

    public RecordFlags Record { get; }

    /// <summary>Those that need a whole run.</summary>
    public IEnumerable<Option> OfAVerdict => [requireGates, baseline, history, .. Record.OfOneRun];

    /// <summary>Those that a shard would ignore.</summary>
    public IEnumerable<Option> OfKeeping => [keep, tables, pages];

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

    public Keep KeptNights(ParseResult parsed) => parsed.GetValue(keep) ?? Keep.Failed;

    public string? BaselinePath(ParseResult parsed) => parsed.GetValue(baseline);

    public List<Scenario> InBaselineEditions(ParseResult parsed, List<Scenario> scenarios) =>
        parsed.GetValue(baseline) is { } path ? RunWriter.InEditionsOf(path, scenarios) : scenarios;

    public Verdict Around(
        Io io,
        ParseResult parsed,
        Selection selection,
        Func<RunResult, List<TestedFile>> programs,
        Func<RunResult> work,
        bool hasPrograms,
        Action? written = null
    )
    {
        Flags.Together(parsed, (history, Record.Label));
        string? notKept = null;
        var writer = new RunWriter(Folder(parsed), selection)
        {
            HasPrograms = hasPrograms,
            NotKept = reason => notKept = reason,
            Warn = io.Warn,
            Terms = Record.From(parsed),
            RequiresGates = parsed.GetValue(requireGates),
            BaselinePath = BaselinePath(parsed),
            Comparing = comparing.From(parsed),
            History = parsed.GetValue(history) is { } file ? (file, parsed.GetValue(Record.Label)!) : null,
            Pages = parsed.GetValue(pages) ?? RunPages.UsualMost,
            Jobs = (jobs is null ? null : parsed.GetValue(jobs)) ?? Environment.ProcessorCount,
            Tables = parsed.GetValue(tables) ?? TableFormat.Csv,
            RigFile = rig is null ? null : parsed.GetValue(rig),
        };
        if (writer.BaselinePath is null && writer.Comparing.Metrics.Count + writer.Comparing.Tolerances.Count > 0)
        {
            throw new InputException("--metric and --tolerance need --baseline");
        }

        void Print(RunResult run)
        {
            written?.Invoke();
            RunText.Print(io, run);
            if (run.Comparison is { } comparison)
            {
                io.Line();
                CompareFlags.Print(io, comparison, writer.Folder);
            }

            RunText.Conclude(io, run, writer.Folder, notKept);
        }

        return writer.Write(programs, work, Print, io.Cancellation);
    }
}
