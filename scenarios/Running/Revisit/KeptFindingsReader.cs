using System.Collections.Concurrent;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Reports;

namespace SleepBench.Scenarios.Running;

/// <summary>Reads back what a run kept of one scenario. Each detector's folder is read once.</summary>
internal sealed class KeptFindingsReader(string run, string scenario, CancellationToken cancellation)
{
    private readonly ConcurrentDictionary<string, Lazy<FindingsFiles?>> folders = [];

    /// <summary>Null if they were not kept, or have been removed.</summary>
    public Findings? Find(RunNight night, string detector, RecordingInfo recording)
    {
        if (!night.Kept || folders.GetOrAdd(detector, _ => new(() => Open(detector))).Value is not { } files)
        {
            return null;
        }

        // They were written on the night's own clock, so nothing is to be moved.
        return files.Names.Contains(night.Name) ? files.For(night.Name, files.AnchorOf(night.Name), recording.Steps) : null;
    }

    private FindingsFiles? Open(string detector) =>
        Path.Combine(KeptFiles.FolderOf(run, scenario), FileNames.Safe(detector)) is var folder
        && File.Exists(Path.Combine(folder, FolderManifest.FileName))
            ? new FindingsFiles(folder, new ReadOptions { Cancellation = cancellation }, isReference: false)
            : null;
}
