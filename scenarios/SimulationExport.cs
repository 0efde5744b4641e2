using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Output;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Running;
using SleepBench.Simulator;

namespace SleepBench.Scenarios;

/// <summary>Writes each simulated subject's signals to a folder, with the truth in <c>truth/</c> inside it.</summary>
internal static class SimulationExport
{
    public const string TruthFolder = "truth";

    /// <returns>What the user should know about the output.</returns>
    public static List<string> Write(Scenario scenario, string folder, SignalFormat format, string? onlySubject, RunOptions options, CancellationToken cancellation)
    {
        if (scenario.Settings.Recordings.Count > 0)
        {
            throw new InputException(scenario.Target, "lists recordings, so there is nothing to simulate");
        }

        var subjects = scenario.SubjectNames.Where(name => onlySubject is null || name == onlySubject).ToList();
        if (subjects.Count == 0)
        {
            throw new InputException(Words.Unknown("subject", onlySubject!, scenario.SubjectNames));
        }

        long seed = options.Seed ?? scenario.Settings.Seed;
        var gate = new Lock();
        HashSet<int> fired = [];
        int done = 0;
        using var output = new StagedOutput();
        Workers.ForEach(subjects, options.Jobs, subject =>
        {
            var recording = new SimulatedRecording(scenario.Plan, seed, subject);
            WriteSubject(recording, output, Path.Combine(folder, subject), format, new { Scenario = scenario.Name, Seed = seed, Product.Version }, cancellation);
            lock (gate)
            {
                fired.UnionWith(recording.FaultLog.Select(fault => fault.Index));
                options.Progress?.Invoke(new RunProgress(scenario.Name, subject, ++done, subjects.Count));
            }
        }, cancellation);
        cancellation.ThrowIfCancellationRequested();
        output.Commit();
        var others = SignalFiles.Find(folder).Select(file => Path.GetFileName(Path.GetDirectoryName(file))!).Except(subjects).ToList();
        return
        [
            .. scenario.Settings.Faults.Where((_, index) => !fired.Contains(index)).Select(fault => $"the {fault.Type} fault never fired"),
            .. others.Count > 0 ? [$"{folder} also holds subjects from an earlier run: {Words.Some(others)}"] : Array.Empty<string>(),
        ];
    }

    private static void WriteSubject(SimulatedRecording recording, StagedOutput output, string folder, SignalFormat format, object source, CancellationToken cancellation)
    {
        var signals = new FolderWriter(output, folder, simulated: true);
        using (var wrist = new WristWriter(signals, recording.Info, format))
        {
            recording.Play(wrist, cancellation);
            wrist.Finish();
        }

        signals.Describe(recording.Info, []);
        signals.Finish(source);
        var truth = new FolderWriter(output, Path.Combine(folder, TruthFolder), simulated: true);
        using (var tables = new FindingsWriter(truth))
        {
            tables.AddTruth(recording.Info, recording.Truth(), recording.FaultLog);
        }

        truth.Finish(source);
    }
}
