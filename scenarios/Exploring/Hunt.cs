using System.Diagnostics;
using System.Text;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Settings;
using YamlDotNet.RepresentationModel;

namespace SleepBench.Scenarios.Exploring;

/// <summary>
/// Draws seeds and mixes of faults until a gate fails, then shrinks the scenario for as long as that gate fails in the same way.
/// </summary>
internal sealed class Hunt(IReadOnlyList<Scenario> scenarios, RunOptions options, Action<string> tell, CancellationToken cancellation)
{
    public const string FileName = "failure.yaml";
    private const string Mark = "# Found by SleepBench.";
    private const double ShortestS = 600;

    private readonly Stopwatch clock = new();
    private TimeSpan? deadline;

    /// <summary>Those that were judged.</summary>
    public int Draws { get; private set; }

    /// <summary>Whether the time ran out while the failure was being shrunk.</summary>
    public bool WasCutShort { get; private set; }

    public static void Save(Scenario failure, string folder)
    {
        using var output = new StagedOutput();
        var yaml = (YamlMappingNode)failure.Yaml.Copy();
        yaml.Put("paths_from", Path.GetRelativePath(folder, Path.Combine(failure.Folder, ".")).Replace('\\', '/'));
        string usage = failure.ChosenDetector is { } chosen ? $" Run it with --detector {Words.Printable(Shell.Word(chosen))}" : "";
        Create(output, folder).Write(Encoding.UTF8.GetBytes($"{Mark}{usage}\n{yaml.Text()}"));
        output.Commit();
    }

    /// <summary>A hunt that found a failure has failed, even if a detector that varies passes the saved file.</summary>
    public static Verdict VerdictOfFailure(Verdict replayed) => replayed == Verdict.Error ? Verdict.Error : Verdict.Failed;

    /// <summary>Refuses a folder in which a failure could not be saved.</summary>
    public static void CheckFolder(string folder)
    {
        using var output = new StagedOutput();
        Create(output, folder);
    }

    /// <summary>The smallest failing scenario; null if none fails.</summary>
    /// <param name="budget">
    /// For all of it, with the run that reports the failure. The first draw is always finished. Zero is one draw, shrunk without a limit.
    /// </param>
    public Scenario? Run(TimeSpan budget)
    {
        ScenarioRunner.CheckSuite(scenarios);
        if (scenarios.FirstOrDefault(one => one.Settings.Gates.Count == 0 || one.Settings.Recordings.Count > 0) is { } unfit)
        {
            throw new InputException(unfit.Target, "--until-fail needs simulated scenarios with gates");
        }

        for (clock.Start(); Draws == 0 || budget > TimeSpan.Zero;)
        {
            var scenario = scenarios[Draws % scenarios.Count];
            var random = new RandomStream(options.Seed ?? scenario.Settings.Seed, Invariant($"hunt/{Draws}"));
            var drawn = scenario.Edited(yaml =>
            {
                yaml.Put("seed", Invariant($"{random.Index(1_000_000)}"));
                yaml.Put("faults", new YamlSequenceNode([.. yaml.Find("faults").Items(), .. FaultPool.Draw(scenario, random)]));
            });
            var begun = clock.Elapsed;
            ScenarioResult result;
            try
            {
                result = Judge(drawn);
            }
            catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
            {
                break;
            }

            // A failure is run once more for its report, which takes no longer than this did.
            deadline = budget > TimeSpan.Zero ? budget - (clock.Elapsed - begun) : null;
            Draws++;
            tell(Invariant($"draw {Draws}: {drawn.Name}, seed {drawn.Settings.Seed}, {Describe(drawn)}: {Words.Of(result.Verdict)}"));
            if (result.IsProblem)
            {
                return Shrink(drawn, result);
            }
        }

        return null;
    }

    public static string Describe(Scenario scenario) =>
        $"{Durations.Format(scenario.Plan.DurationS)} with "
        + (scenario.Settings.Faults.Count == 0 ? "no faults" : string.Join(", ", scenario.Settings.Faults.Select(fault => fault.Type)));

    private static Stream Create(StagedOutput output, string folder) =>
        output.Create(Path.Combine(folder, FileName), path => InputFile.HeadText(path, 100).StartsWith(Mark, StringComparison.Ordinal));

    // An undefined figure or thin coverage is another failure than a missed limit.
    private static List<(int Gate, bool IsDefined, bool IsCovered)> Failures(ScenarioResult result) =>
        result.Verdict == Verdict.Error
            ? [(-1, false, false)]
            :
            [
                .. result
                    .Gates.Index()
                    .Where(gate => !gate.Item.Passed)
                    .Select(gate => (gate.Index, gate.Item.Value is not null, gate.Item.Coverage >= gate.Item.MinCoverage)),
            ];

    /// <exception cref="OperationCanceledException">The time is up, or the user stopped it.</exception>
    private ScenarioResult Judge(Scenario scenario)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        if (deadline - clock.Elapsed is { } left)
        {
            int leftMs = (int)Math.Min(int.MaxValue, left.TotalMilliseconds);
            stop.CancelAfter(leftMs > 0 ? leftMs : throw new OperationCanceledException());
        }

        return ScenarioRunner.Run([scenario], new RunOptions { Jobs = options.Jobs, Cluster = options.Cluster }, stop.Token).Scenarios[0];
    }

    private Scenario Shrink(Scenario smallest, ScenarioResult result)
    {
        var failure = Failures(result)[0];

        // Any detector fails on a night that is short enough. So it must pass without its faults, or else with the scenario's own detector.
        bool CanBePassed(Scenario night) =>
            night.Settings.Faults.Count > 0
                ? !Failures(Judge(night.Edited(yaml => yaml.Take("faults")))).Exists(one => one.Gate == failure.Gate)
                : night.ChosenDetector is null || !Judge(night.AsWritten()).IsProblem;
        bool Try(Action<YamlMappingNode> edit, bool isShorter)
        {
            try
            {
                var smaller = smallest.Edited(edit);

                if (!Failures(Judge(smaller)).Contains(failure) || (isShorter && !CanBePassed(smaller)))
                {
                    return false;
                }

                tell($"still fails: {Describe(smallest = smaller)}");
                return true;
            }
            catch (InputException)
            {
                // Something in it now lies beyond its end.
                return false;
            }
        }

        bool DropAFault() =>
            Enumerable
                .Range(0, smallest.Settings.Faults.Count)
                .Any(place =>
                    Try(
                        yaml => yaml.Put("faults", new YamlSequenceNode(yaml.Find("faults").Items().Where((_, index) => index != place))),
                        false
                    )
                );
        bool Shorten() =>
            ((double[])[0.5, 0.75, 0.9])
                .Select(share => 60 * Math.Floor(smallest.Plan.DurationS * share / 60))
                .Where(lengthS => lengthS >= ShortestS)
                .Any(lengthS => Try(yaml => yaml.Put("duration", Durations.Format(lengthS)), true));
        try
        {
            while (DropAFault() || Shorten())
            {
                cancellation.ThrowIfCancellationRequested();
            }
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            WasCutShort = true;
        }

        return smallest;
    }
}
