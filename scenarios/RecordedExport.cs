using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios;

/// <summary>Writes each of a scenario's recordings as its detectors hear it, faults and all, with the reference inside.</summary>
internal sealed record RecordedExport(Scenario Scenario, string Folder, RunOptions Options)
{
    public SignalFormat Format { get; init; }

    /// <summary>A person, or one recording.</summary>
    public string? OnlySubject { get; init; }

    private long Seed => Options.Seed ?? Scenario.Settings.Seed;

    /// <returns>How many recordings were written. If one cannot be read, none is.</returns>
    public int Write(Action<string> warn, CancellationToken cancellation)
    {
        var assembly = new TrialAssembly(Scenario, Seed, rig: null, warn);
        using var output = new StagedOutput();
        List<string> passedOver = [];
        HashSet<int> fired = [];
        int written = 0;
        foreach (var trial in assembly.Trials(Scenario.Settings.Detectors.Count == 0 ? SensorUse.Any : null, cancellation))
        {
            if (OnlySubject is not null && OnlySubject != trial.Subject && OnlySubject != trial.Info.Name)
            {
                passedOver.Add(trial.Subject);
                continue;
            }

            fired.UnionWith(WriteRecording(trial, output, warn, cancellation).Select(fault => fault.Index));
            Options.Progress?.Invoke(new RunProgress(Scenario.Name, trial.Info.Name, ++written, null));
        }

        if (assembly.Study!.FirstError is { } unreadable)
        {
            throw unreadable;
        }

        if (written == 0)
        {
            throw new InputException(Words.Unknown("subject", OnlySubject ?? "", passedOver.Distinct()));
        }

        cancellation.ThrowIfCancellationRequested();
        output.Commit();
        foreach (var fault in Scenario.Settings.Faults.Where((_, index) => !fired.Contains(index)))
        {
            warn($"the {fault.Type} fault never fired");
        }

        return written;
    }

    // An earlier export is ours to replace, but not while it is what is being read.
    private void CheckHoldsNoInput(string folder)
    {
        static string Closed(string path) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)) + Path.DirectorySeparatorChar;
        bool Overlaps(string input) =>
            input.StartsWith(Closed(folder), StringComparison.Ordinal) || Closed(folder).StartsWith(input, StringComparison.Ordinal);
        var inputs = Scenario.Settings.Recordings.SelectMany(entry => entry.Paths);
        if (inputs.FirstOrDefault(path => Overlaps(Closed(Path.Combine(Scenario.Folder, path)))) is { } own)
        {
            throw new InputException(folder, $"this would write over the scenario's own {Words.Quote(own)}; give another --out");
        }
    }

    private IReadOnlyList<InjectedFault> WriteRecording(
        Trial trial,
        StagedOutput output,
        Action<string> warn,
        CancellationToken cancellation
    )
    {
        var signals = trial.Source ?? throw new InputException(Scenario.Target, $"{Words.Quote(trial.Info.Name)} has no signals to write");
        string folder = Path.Combine(Folder, FileNames.Safe(trial.Info.Name));
        CheckHoldsNoInput(folder);
        var (info, overview) = (signals.Info with { Name = trial.Info.Name }, new SignalOverview(signals.Info));
        var night = new NightFolder(output, folder, trial.Evidence, Scenario.Name, Seed);
        night.WriteSignals(info, Format, files => signals.Play(new Tee(files, overview), cancellation), info.Side);
        NightFolder.Losses(info, Format).ToList().ForEach(warn);
        var truth = trial.Truth(overview.DurationS);
        night.WriteFindings(NightFolder.Truth, info.Side, (tables, _) => tables.AddTruth(trial.Info, truth.Reference, truth.Faults));
        return truth.Faults;
    }
}
