using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Exploring;
using SleepBench.Scenarios.Hil;
using SleepBench.Scenarios.Kept;

namespace SleepBench.Cli.Commands;

internal static class RunCommand
{
    public static Command Create(Io io)
    {
        var (seed, jobs, fresh) = (Flags.Seed(), Flags.Jobs(), Flags.Fresh());
        var rig = Flags.Text("--rig", "FILE", "Play each night to the hub that this rig file describes, and judge its findings.");
        var shard = Flags.Text("--shard", "I/N", "Run only this share of the recordings, for 'sleepbench merge' to judge.");
        var hunt = HilCommands.Length(
            "--until-fail",
            "Draw seeds and faults for this long, and shrink the first failure to a scenario file.",
            0
        );
        var command = new Command("run", "Run scenarios, judge their gates, and write report.html, results.json and junit.xml.");
        var selecting = new SelectionFlags(command);
        Array.ForEach<Option>([seed, jobs, rig, shard, hunt, fresh], command.Add);
        var output = new RunOutput(command, rig);
        var cluster = new ClusterFlags(command);
        command.SetAction(parsed =>
        {
            Flags.Apart(
                parsed,
                [
                    (rig, shard),
                    (rig, hunt),
                    (shard, hunt),
                    (rig, selecting.Detector),
                    (rig, cluster.Address),
                    .. output.OfAVerdict.SelectMany(flag => new (Option, Option)[] { (shard, flag), (hunt, flag) }),
                ]
            );
            var selection = selecting.From(parsed, io);
            var scenarios = selection.Load();
            string folder = output.Folder(parsed);
            using var caller = cluster.Caller(parsed, io, folder);
            var options = new RunOptions
            {
                Cluster = caller,
                Seed = parsed.GetValue(seed),
                Jobs = parsed.GetValue(jobs) ?? Environment.ProcessorCount,
                Rig = parsed.GetValue(rig) is { } path ? RigSettings.Read(path) : null,
                Output = folder,
            };
            if (parsed.GetValue(shard) is { } share)
            {
                return (int)RunShard(io, selection, scenarios, options with { Shard = Shard.Parse(share) }, parsed.GetValue(fresh));
            }

            if (parsed.GetValue(hunt) is { } budget)
            {
                return (int)RunHunt(
                    io,
                    new Hunt(scenarios, options, line => io.Error.WriteLine(Words.Printable(line)), io.Cancellation),
                    budget,
                    options,
                    parsed,
                    output
                );
            }

            // Nothing shows whether a hub is still the same one, and one night has nothing to resume.
            var journal = Journal.In(folder);
            return (int)
                output.Around(
                    io,
                    parsed,
                    selection,
                    () =>
                        RunOutput.Resumably(io, journal, parsed.GetValue(fresh), progress =>
                            ScenarioRunner.Run(
                                scenarios,
                                options with
                                {
                                    Progress = progress,
                                    Outcomes = options.Rig is null && scenarios is not [{ KnownCount: 1 }] ? journal : null,
                                },
                                io.Cancellation
                            )
                        ),
                    journal.Clear
                );
        });
        return command;
    }

    public static Command Merge(Io io)
    {
        var folders = new Argument<string[]>("DIR")
        {
            Description = "Folders that hold the shards of one run.",
            Arity = ArgumentArity.OneOrMore,
        };
        var command = new Command("merge", "Judge the shards of a run together, as if one process had run it all.") { folders };
        var output = new RunOutput(command);
        command.SetAction(parsed =>
        {
            var shards = new Shards(parsed.GetValue(folders)!);
            return (int)
                output.Around(io, parsed, shards.First.Selection, () =>
                    ScenarioRunner.Run(shards.Scenarios(), new RunOptions { Seed = shards.First.Seed, Outcomes = shards }, io.Cancellation)
                );
        });
        return command;
    }

    private static ExitCode RunShard(Io io, Selection selection, List<Scenario> scenarios, RunOptions options, bool isFresh)
    {
        var shard = options.Shard!;
        string folder = Path.Combine(options.Output!, shard.FolderName);
        var journal = new Journal(folder, options.Output!);

        // A finished shard is a result, and is never reused; until this one finishes too, no merge may take the folder.
        bool wasFinished = ShardManifest.Withdraw(folder);
        var checksums = InputFiles
            .Checksums(scenarios, options.Output!)
            .ToDictionary(file => Path.GetRelativePath(".", file.Key).Replace('\\', '/'), file => file.Value);
        var runs = RunOutput.Resumably(io, journal, isFresh || wasFinished, progress =>
            ScenarioRunner.Work(scenarios, options with { Progress = progress, Outcomes = journal }, io.Cancellation)
        );
        new ShardManifest(
            shard.Number,
            shard.Of,
            Provenance.Build,
            selection,
            options.Seed,
            runs.ConvertAll(run => Provenance.RecipeOf(run.Scenario, run.Seed))
        )
        {
            Checksums = checksums,
        }.Write(folder);
        var errors = runs.SelectMany(run => run.Errors.Take(1)).ToList();
        errors.ForEach(io.Problem);
        io.Line($"Wrote {Path.GetFullPath(folder)}. Nothing is judged until 'sleepbench merge' has every shard.");
        return errors.Count > 0 ? ExitCode.Broke : ExitCode.Success;
    }

    private static ExitCode RunHunt(Io io, Hunt hunt, TimeSpan budget, RunOptions options, ParseResult parsed, RunOutput output)
    {
        Hunt.CheckFolder(options.Output!);
        if (hunt.Run(budget) is not { } failure)
        {
            io.Line($"No gate failed in {Words.Count(hunt.Draws, "draw")}.");
            return ExitCode.Success;
        }

        // The report is of the saved file, which shows that it fails on its own.
        string path = Path.Combine(options.Output!, Hunt.FileName);
        Hunt.Save(failure, options.Output!);
        var code = output.Around(io, parsed, new Selection([path]), () =>
            ScenarioRunner.Run([failure.From(path)], options with { Seed = null }, io.Cancellation)
        );
        io.Line(Invariant($"Draw {hunt.Draws} failed, and shrank to {Hunt.Describe(failure)}: {Path.GetFullPath(path)}"));
        return code == ExitCode.Success ? ExitCode.GateFailed : code;
    }
}
