using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Mutation;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Mutation;

namespace SleepBench.Cli.Commands;

internal static class MutateCommand
{
    private const int MaxHolesShown = 30;
    private const int ProgressSteps = 10;

    public static Command Create(Io io)
    {
        var command = new Command("mutate", "Plant bugs in a detector's findings, and say which of them the gates let through.");
        var selecting = new SelectionFlags(command);
        var (seed, jobs, output, json) = (Flags.Seed(), Flags.Jobs(), Flags.Out(), Flags.Json());
        var bugs = new Option<string[]>("--operator")
        {
            HelpName = "TEXT",
            Description = "Only bugs whose name holds this; may be repeated. 'sleepbench list operators' shows them.",
        };
        var strict = new Option<bool>("--strict") { Description = "Exit with 1 if a bug that is large enough to matter gets through." };
        Array.ForEach<Option>([seed, jobs, bugs, strict, output, json], command.Add);
        var (cluster, cache) = (new ClusterFlags(command), new CacheFlags(command));
        command.SetAction(parsed =>
        {
            var operators = Chosen(parsed.GetValue(bugs) ?? []);
            var scenarios = selecting.From(parsed, io).Load();
            string folder = parsed.GetValue(output)!;
            using var files = new MutationFiles(folder);
            using var caller = cluster.Caller(parsed, io, folder);
            var options = new RunOptions
            {
                Cluster = caller,
                Cache = cache.From(parsed, io, cluster),
                Seed = parsed.GetValue(seed),
                Jobs = parsed.GetValue(jobs) ?? Environment.ProcessorCount,
                Output = folder,
            };
            var run = ProgressDisplay.While(io, progress => new MutationRun(
                scenarios,
                options with
                {
                    Progress = progress,
                },
                io.Cancellation
            ));
            var result = run.Mutate(operators, (done, total) => Tell(io, done, total), io.Cancellation);
            files.Write(result);
            result.Warnings.ToList().ForEach(io.Warn);
            if (parsed.GetValue(json))
            {
                io.Out.Write(Json.Text(result));
            }
            else
            {
                Print(io, result, folder);
            }

            return ExitCodes.Of(result.VerdictWhen(isStrict: parsed.GetValue(strict)));
        });
        return command;
    }

    private static List<Operator> Chosen(string[] parts)
    {
        static bool IsNamed(Operator bug, string part) => bug.Name.Contains(part, StringComparison.OrdinalIgnoreCase);
        return parts.FirstOrDefault(part => !Operator.All.Any(bug => IsNamed(bug, part))) is { } unknown
            ? throw new InputException(Words.Unknown("operator", unknown, Operator.All.Select(bug => bug.Name)))
            : [.. Operator.All.Where(bug => parts.Length == 0 || parts.Any(part => IsNamed(bug, part)))];
    }

    private static void Tell(Io io, int done, int total)
    {
        if (done * ProgressSteps / total > (done - 1) * ProgressSteps / total)
        {
            lock (io.Error)
            {
                io.Error.WriteLine(Invariant($"planting bugs: {100 * done / total}%"));
            }
        }
    }

    private static void Print(Io io, MutationResult result, string folder)
    {
        var holes = result.Operators.Where(one => one.IsAHole).ToList();
        foreach (var hole in holes.Take(MaxHolesShown))
        {
            io.Line($"{hole.Detector}: {hole.Summary} [{hole.Operator}]");
            io.Line(
                hole.Proposal is { } gate
                    ? $"  To catch it, add to {gate.Scenario}: {gate.Gate}"
                    : "  No gate could catch it on these references."
            );
        }

        if (holes.Count > 0)
        {
            io.Line(holes.Count > MaxHolesShown ? Invariant($"{holes.Count - MaxHolesShown} more are in the report.") : "");
        }

        io.Line($"{result.Headline} ({Words.Of(result.Evidence)}): {result.Tally}.");
        io.Line($"Report: {Path.GetFullPath(Path.Combine(folder, MutationFiles.PageName))}");
    }
}
