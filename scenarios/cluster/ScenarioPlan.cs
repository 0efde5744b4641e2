using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Checkpoints;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Cluster;

/// <summary>A scenario as it travels to a worker. Files do not travel: the worker must have the same content at the same paths.</summary>
internal sealed record ScenarioPlan(
    string Yaml,
    string Target,
    string Folder,
    string? Detector,
    string DetectorFolder,
    long Seed,
    TrialWork Work,
    string Recipe,
    Dictionary<string, string> Checksums,
    Dictionary<string, string> ProgramChecksums
) : Plan
{
    public static ScenarioPlan Of(ScenarioRun run, TrialWork work, string output)
    {
        var scenario = run.Scenario;
        return new ScenarioPlan(
            scenario.Unplaced.Text(),
            scenario.Target,
            Path.GetFullPath(Path.Combine(scenario.Folder, ".")),
            scenario.ChosenDetector,
            Environment.CurrentDirectory,
            run.Seed,
            work,
            Provenance.RecipeOf(scenario, run.Seed),
            InputFiles.Checksums([scenario], output),
            InputFiles.ProgramChecksums(scenario)
        );
    }

    public override Opened Open(bool allowsCommands, CancellationToken closing)
    {
        var scenario = new Scenario(new ScenarioText(Target, Folder, () => Yaml));
        scenario = Detector is null ? scenario : scenario.Judging([Selection.ParseDetector(Detector, DetectorFolder)], Detector);
        if (!allowsCommands && scenario.Settings.Detectors.Any(entry => entry.Detector is CommandDetector))
        {
            throw new InputException("it runs no outside command unless it is started with --allow-commands");
        }

        if (Checksums.FirstOrDefault(file => !File.Exists(file.Key) || InputFiles.ContentOf(file.Key) != file.Value).Key is { } differing)
        {
            throw new InputException($"its {Words.Printable(differing)} is missing or differs from the caller's");
        }

        // The record names the caller's program as the one that was tested.
        if (ProgramChecksums.Except(InputFiles.ProgramChecksums(scenario)).FirstOrDefault().Key is { } program)
        {
            throw new InputException($"the program {Words.Quote(program)} on its PATH is missing or differs from the caller's");
        }

        if (Provenance.RecipeOf(scenario, Seed) != Recipe)
        {
            throw new InputException("its models or detector files differ from the caller's");
        }

        var run = new ScenarioRun(scenario, Seed) { KeepsFindings = Work is TrialWork.Scoring { KeepsFindings: true } };
        var trials = new Trials(run, closing);
        return (index, log, cancellation) => Work.Do(run, trials.At(index), log, cancellation);
    }

    private sealed class Trials(ScenarioRun run, CancellationToken closing)
    {
        private readonly Lock gate = new();
        private IEnumerator<Trial>? cursor;
        private int next;

        // Real nights can only be read in order. They are asked for in order too, so the files are seldom read twice.
        public Trial At(int index)
        {
            if (run.Scenario.KnownCount is not null)
            {
                return run.Numbered(index);
            }

            lock (gate)
            {
                if (cursor is null || index < next)
                {
                    cursor?.Dispose();
                    (cursor, next) = (run.Trials(closing).GetEnumerator(), 0);
                }

                for (; next <= index; next++)
                {
                    if (!cursor.MoveNext())
                    {
                        throw new InputException("there are fewer recordings here");
                    }
                }

                return cursor.Current;
            }
        }
    }
}
