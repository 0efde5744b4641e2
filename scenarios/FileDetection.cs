using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Output;
using SleepBench.Recordings.Tables;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios;

/// <summary>A detector crashed, or gave findings that make no sense.</summary>
internal sealed class DetectorException(string message) : Exception(message);

/// <summary>Runs one detector over every recording of a file or folder, into a findings folder.</summary>
internal static class FileDetection
{
    public static void Write(
        string input,
        DetectorEntry detector,
        string folder,
        ReadOptions options,
        Action<RecordingInfo, Findings> found
    )
    {
        using var output = new StagedOutput();
        var writer = new FolderWriter(output, folder, simulatedAs: null);
        using (var tables = new FindingsWriter(writer))
        {
            foreach (var source in SignalFiles.Read(input, options))
            {
                var detection = new GuardedDetection(detector, source.Info);
                source.Play(detection, options.Cancellation);
                var findings = detection.Finish(options.Cancellation) ?? throw new DetectorException(detection.Error!);
                tables.Add(source.Info, findings);
                found(source.Info, findings);
            }
        }

        writer.Finish(
            new
            {
                Detector = detector.Identity.Type,
                detector.Identity.Options,
                Product.Version,
            }
        );
        options.Cancellation.ThrowIfCancellationRequested();
        output.Commit();
    }
}
