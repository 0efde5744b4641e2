using System.Text;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Reports.Html;
using SleepBench.Scenarios.Running;
using SleepBench.Simulator;
using SleepBench.Simulator.Models;

namespace SleepBench.Scenarios;

/// <summary>Writes each simulated subject's signals to a folder with the truth inside it, and a preview page of the first.</summary>
internal sealed record SimulationExport(Scenario Scenario, string Folder, RunOptions Options)
{
    public const string PreviewFile = "preview.html";
    public const string TruthFolder = NightFolder.Truth;
    private const string ScorersFile = "scorers.csv";
    private const string PartnerFolder = "partner";

    public SignalFormat Format { get; init; }

    public string? OnlySubject { get; init; }

    /// <summary>Gives the sink that follows the first subject as it is simulated, and is told its state after each chunk.</summary>
    public Func<RecordingInfo, (ISignalSink Signals, Action<SleeperStatus> Status)>? Watch { get; init; }

    private long Seed => Options.Seed ?? Scenario.Settings.Seed;

    /// <returns>How many subjects were written.</returns>
    public int Write(Action<string> warn, CancellationToken cancellation)
    {
        var simulatedSubjects = SimulatedSubjects.Of(Scenario, warn, cancellation).ToList();
        var roles = simulatedSubjects.FindAll(simulated => (OnlySubject ?? simulated.Name) == simulated.Name) is [_, ..] chosen
            ? chosen
            : throw new InputException(Words.Unknown("subject", OnlySubject!, simulatedSubjects.Select(simulated => simulated.Name)));
        var gate = new Lock();
        HashSet<int> fired = [];
        int done = 0;
        using var output = new StagedOutput();
        var preview = Page.Create(output, Path.Combine(Folder, PreviewFile));
        Workers.ForEach(
            roles,
            Options.Jobs,
            simulated =>
            {
                var recording = WriteSubject(simulated, output, ReferenceEquals(simulated, roles[0]) ? preview : null, cancellation);
                lock (gate)
                {
                    fired.UnionWith(recording.FaultLog.Select(fault => fault.Index));
                    recording.Warnings.ForEach(warning => warn($"{simulated.Name}: {warning}"));
                    NightFolder.Losses(recording.Info, Format).ToList().ForEach(warn);
                    Options.Progress?.Invoke(new RunProgress(Scenario.Name, simulated.Name, ++done, roles.Count));
                }
            },
            cancellation
        );
        cancellation.ThrowIfCancellationRequested();
        output.Commit();
        foreach (var fault in Scenario.Settings.Faults.Where((_, index) => !fired.Contains(index)))
        {
            warn($"the {fault.Type} fault never fired");
        }

        var folders = Directory
            .GetDirectories(Folder)
            .Where(folder => File.Exists(Path.Combine(folder, FolderManifest.FileName)))
            .Select(folder => Path.GetFileName(folder));
        if (
            folders.Except(roles.Select(simulated => FileNames.Safe(simulated.Name))).Order(StringComparer.Ordinal).ToList()
            is [_, ..] others
        )
        {
            warn($"{Folder} also holds subjects from an earlier run: {Words.Some(others)}");
        }

        return roles.Count;
    }

    private static void WriteScorings(FolderWriter folder, SimulatedRecording night, List<Hypnogram> scorings)
    {
        var names = scorings.Select((_, index) => Invariant($"scorer_{index + 1}"));
        using var table = new TableWriter(folder.Create(ScorersFile), ["recording", "start_s", "true_stage", .. names]);
        var columns = scorings.Prepend(night.TrueStages).Select(PsgScorer.EpochsOf).ToList();
        for (int epoch = 0; epoch < columns[0].Count; epoch++)
        {
            table.Text(night.TrueInfo.Name).Number(epoch * night.TrueStages.EpochS);
            columns.ForEach(stages => table.Text(Words.Of(stages[epoch])));
            table.EndRow();
        }
    }

    private SimulatedRecording WriteSubject(
        SimulatedSubject simulated,
        StagedOutput output,
        Stream? previewPage,
        CancellationToken cancellation
    )
    {
        var recording = new SimulatedRecording(
            simulated.Plan with
            {
                WithVitals = true,
            },
            Seed,
            simulated.Name,
            chunkS: previewPage is not null && Watch is not null ? 5 : 30
        );
        var folder = new NightFolder(output, Path.Combine(Folder, FileNames.Safe(simulated.Name)), simulated.Evidence, Scenario.Name, Seed)
        {
            Subject = simulated.Plan.Bed.SameEachNight ? simulated.Subject : null,
        };
        var preview = previewPage is null ? null : new NightPreview(recording.Info, simulated.Plan.DurationS);
        var watcher = previewPage is null ? null : Watch?.Invoke(recording.Info);
        recording.Advanced += status =>
        {
            preview?.Follow(status);
            watcher?.Status(status);
        };
        ISignalSink[] listeners = [.. new[] { preview, watcher?.Signals }.OfType<ISignalSink>()];
        folder.WriteSignals(recording.Info, Format, files => recording.Play(new Tee([files, .. listeners]), cancellation), recording.Side);
        void WriteTruth(string path, Findings findings, Side side, List<Hypnogram> scorings) =>
            folder.WriteFindings(
                path,
                side,
                (tables, truth) =>
                {
                    if (scorings.Count > 0)
                    {
                        WriteScorings(truth, recording, scorings);
                    }

                    tables.AddTruth(recording.TrueInfo, findings, recording.FaultLog);
                }
            );

        var own = recording.Truth();
        WriteTruth(TruthFolder, own, recording.Side, recording.Scorings());
        if (recording.PartnerTruth() is { } partner)
        {
            WriteTruth(Path.Combine(TruthFolder, PartnerFolder), partner, recording.Side.Other(), []);
        }

        previewPage?.Write(
            Encoding.UTF8.GetBytes(PreviewPage.Render(Scenario.Name, Seed, simulated.Evidence, preview!, own, recording.FaultLog))
        );
        return recording;
    }
}
