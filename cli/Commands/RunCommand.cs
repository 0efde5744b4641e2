using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Checkpoints;
using SleepBench.Scenarios.Exploring;
using SleepBench.Scenarios.Hil;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;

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
            "Draw seeds and faults, and shrink the first failure to a scenario file, all within this time.",
            0
        );
        var seeds = Flags.Text("--seeds", "A..B", "Run once with each of these seeds, and give each gate's pass rate.");
        var programs = new Option<string[]>("--program")
        {
            HelpName = "FILE",
            Description = "A file under test that no command names, such as a hub's image. Its checksum is recorded; may be repeated.",
        };
        var command = new Command("run", "Run scenarios, judge their gates, and write report.html, results.json and junit.xml.");
        var selecting = new SelectionFlags(command);
        Array.ForEach<Option>([seed, seeds, jobs, rig, shard, hunt, fresh, programs], command.Add);
        var output = new RunOutput(command, rig, jobs);
        var (cluster, cache) = (new ClusterFlags(command), new CacheFlags(command));
        command.SetAction(parsed =>
        {
            Flags.Apart(
                parsed,
                [
                    (seeds, programs),
                    (rig, shard),
                    (rig, hunt),
                    (shard, hunt),
                    (rig, selecting.Detector),
                    (rig, cluster.Address),
                    .. output
                        .OfAVerdict.Append(output.Record.Waivers)
                        .SelectMany(flag => new (Option, Option)[] { (shard, flag), (hunt, flag) }),
                    .. output.OfAVerdict.Concat([seed, shard, hunt, .. output.OfKeeping]).Select(flag => ((Option)seeds, flag)),
                    .. output.OfKeeping.Select(flag => ((Option)shard, flag)),
                ]
            );
            using var rehearsal = new Rehearsal();
            var selection = selecting.From(parsed, io);
            var scenarios = selection.Edition is null ? output.InBaselineEditions(parsed, selection.Load()) : selection.Load();
            rehearsal.Continue(scenarios);
            string folder = output.Folder(parsed);
            using var caller = cluster.Caller(parsed, io, folder);
            var options = new RunOptions
            {
                Cluster = caller,
                Cache = cache.From(parsed, io, cluster),
                Seed = parsed.GetValue(seed),
                Jobs = parsed.GetValue(jobs) ?? Environment.ProcessorCount,
                Rig = parsed.GetValue(rig) is { } path ? RigSettings.Read(path) : null,
                Output = folder,
                Keep = output.KeptNights(parsed),
                BaselinePath = output.BaselinePath(parsed),
            };
            var tested = new TestedFiles(scenarios, parsed.GetValue(programs) ?? []);
            if (parsed.GetValue(shard) is { } share)
            {
                // Other shards may share the folder above.
                using var held = StagedOutput.Reserving(Path.Combine(folder, Shard.Parse(share).FolderName));
                return ExitCodes.Of(
                    RunShard(
                        io,
                        new ShardRun(selection, scenarios, options with { Shard = Shard.Parse(share) }),
                        tested,
                        parsed.GetValue(fresh)
                    )
                );
            }

            if (parsed.GetValue(seeds) is { } range)
            {
                var over = new SeedRun(range, selection, output.Record.From(parsed));
                return ExitCodes.Of(RunSeeds(io, over, scenarios, options));
            }

            if (parsed.GetValue(hunt) is { } budget)
            {
                return ExitCodes.Of(
                    RunHunt(
                        io,
                        new Hunt(scenarios, options, line => io.Error.WriteLine(Words.Printable(line)), io.Cancellation),
                        budget,
                        options,
                        parsed,
                        output,
                        tested
                    )
                );
            }

            // Nothing shows whether a hub is still the same one, and one night has nothing to resume.
            var journal = Journal.In(folder);
            return ExitCodes.Of(
                output.Around(
                    io,
                    parsed,
                    selection,
                    run => tested.After(run.Scenarios),
                    () =>
                        RunOutput.Resumably(io, journal, parsed.GetValue(fresh), progress =>
                            ScenarioRunner.Run(
                                scenarios,
                                options with
                                {
                                    Progress = progress,
                                    Checkpoints = options.Rig is null && scenarios is not [{ KnownCount: 1 }] ? journal : null,
                                },
                                io.Cancellation
                            )
                        ),
                    options.Rig is not null || HasPrograms(scenarios),
                    journal.Clear
                )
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
            RunResult Merged() => shards.Merge(output.KeptNights(parsed), output.BaselinePath(parsed), io.Cancellation);
            return ExitCodes.Of(
                output.Around(io, parsed, shards.First.Selection, _ => shards.Programs, Merged, HasPrograms(shards.Scenarios))
            );
        });
        return command;
    }

    private static bool HasPrograms(IEnumerable<Scenario> scenarios) =>
        scenarios.SelectMany(scenario => scenario.Settings.Detectors).Any(entry => entry.Detector is CommandDetector);

    private static Verdict RunShard(Io io, ShardRun shard, TestedFiles tested, bool isFresh)
    {
        var verdict = RunOutput.Resumably(io, shard.Journal, isFresh, progress => shard.Run(tested, progress, io.Cancellation));
        shard.Errors.ToList().ForEach(io.Problem);
        io.Line($"Wrote {Path.GetFullPath(shard.Folder)}. Nothing is judged until 'sleepbench merge' has every shard.");
        return verdict;
    }

    private static Verdict RunSeeds(Io io, SeedRun over, List<Scenario> scenarios, RunOptions options)
    {
        using var files = new SeedFiles(options.Output!);
        var rates = over.Run(scenarios, options, line => io.Error.WriteLine(Words.Printable(line)), io.Cancellation);
        files.Write(rates);
        rates.Warnings.ToList().ForEach(io.Warn);
        if (File.Exists(Path.Combine(options.Output!, RunFiles.Results)))
        {
            io.Warn($"{RunFiles.Results} and {RunFiles.Report} in {options.Output} are of an earlier run");
        }

        ScoreText.Table(io, SeedFiles.Table(rates));
        rates.Problems.ToList().ForEach(io.Line);
        io.Line($"{rates.Headline}. Report: {Path.GetFullPath(Path.Combine(options.Output!, SeedFiles.PageName))}");
        return rates.Verdict;
    }

    private static Verdict RunHunt(
        Io io,
        Hunt hunt,
        TimeSpan budget,
        RunOptions options,
        ParseResult parsed,
        RunOutput output,
        TestedFiles tested
    )
    {
        using var held = StagedOutput.Reserving(options.Output!);
        Hunt.CheckFolder(options.Output!);
        if (hunt.Run(budget) is not { } failure)
        {
            io.Line($"No gate failed in {Words.Count(hunt.Draws, "draw")}.");
            return Verdict.Passed;
        }

        // The report is of the saved file, which shows that it fails on its own.
        string path = Path.Combine(options.Output!, Hunt.FileName);
        Hunt.Save(failure, options.Output!);
        held.Dispose();
        var replayed = output.Around(
            io,
            parsed,
            new Selection([path]),
            run => tested.After(run.Scenarios),
            () => ScenarioRunner.Run([failure.From(path)], options with { Seed = null }, io.Cancellation),
            HasPrograms([failure])
        );
        io.Line(Invariant($"Draw {hunt.Draws} failed, and shrank to {Hunt.Describe(failure)}: {Path.GetFullPath(path)}"));
        if (hunt.WasCutShort)
        {
            io.Warn("the time ran out while shrinking. With more time, the same command finds this failure again and may make it smaller");
        }

        return Hunt.VerdictOfFailure(replayed);
    }
}
