using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Reports;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Checkpoints;
using SleepBench.Scenarios.Exploring;

namespace SleepBench.Cli.Commands;

internal static class SweepCommand
{
    public static Command Create(Io io)
    {
        var file = Flags.OneScenario();
        var vary = new Option<string[]>("--vary")
        {
            HelpName = "KEY=VALUES",
            Required = true,
            Description = "A key and its values, as in faults.noise.sd=0,0.1,0.5 or sleeper.ahi=0..60:7. Repeat it for a grid.",
        };
        var metrics = new Option<string[]>("--metric")
        {
            HelpName = "NAME",
            Description = "A metric to draw; may be repeated. By default the gated ones.",
        };
        var halvings = Flags.Value<int>("--refine", "N", "How often to halve the step in which a gate first fails; by default 4.", 0, 20);
        var (detector, seed, jobs, output, fresh) = (Flags.Detector(), Flags.Seed(), Flags.Jobs(), Flags.Out(), Flags.Fresh());
        var command = new Command("sweep", "Run a scenario over a grid of its keys, and find where each gate first fails.")
        {
            file,
            vary,
            metrics,
            halvings,
            detector,
            seed,
            jobs,
            output,
            fresh,
        };
        var (cluster, cache) = (new ClusterFlags(command), new CacheFlags(command));
        command.SetAction(parsed =>
        {
            var scenario = new Selection([parsed.GetValue(file)!]) { Detector = parsed.GetValue(detector) }.Load() is [var only]
                ? only
                : throw new InputException("a sweep takes one scenario, not a suite");
            List<SweepAxis> axes = [.. parsed.GetValue(vary)!.Select(Sweep.ParseAxis)];
            var asked = (parsed.GetValue(metrics) ?? []).Select(Flags.Metric).ToList();
            string folder = parsed.GetValue(output)!;
            using var files = new SweepFiles(folder);
            var journal = Journal.In(folder);
            using var caller = cluster.Caller(parsed, io, folder);
            var options = new RunOptions
            {
                Cluster = caller,
                Cache = cache.From(parsed, io, cluster),
                Seed = parsed.GetValue(seed),
                Jobs = parsed.GetValue(jobs) ?? Environment.ProcessorCount,
                Checkpoints = journal,
                Output = folder,
            };
            var sweep = RunOutput.Resumably(io, journal, parsed.GetValue(fresh), progress =>
                new Sweep(scenario, axes, options with { Progress = progress }, io.Cancellation)
                {
                    Halvings = parsed.GetValue(halvings) ?? 4,
                }.Run()
            );
            var shown = SweepFiles.Shown(sweep, asked);
            files.Write(sweep, shown);
            journal.Clear();
            sweep.Warnings.ToList().ForEach(io.Warn);
            ScoreText.Table(io, SweepFiles.PointsTable(sweep, shown));
            if (sweep.Breaks.Count > 0)
            {
                ScoreText.Table(io, SweepFiles.BreaksTable(sweep));
            }

            sweep.Broken().Take(5).ToList().ForEach(result => io.Problem($"{result.Name}: {result.Problems.First()}"));
            io.Line($"Report: {Path.GetFullPath(Path.Combine(folder, SweepFiles.PageName))}");
            return ExitCodes.Of(sweep.Outcome());
        });
        return command;
    }
}
