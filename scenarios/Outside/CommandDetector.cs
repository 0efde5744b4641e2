using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Scenarios.Outside;

/// <summary>A detection that holds files until it is disposed of.</summary>
internal interface ITemporary : IDisposable;

/// <summary>
/// Any program as a detector: it gets a fresh folder of signals, with no truth in or beside it, and a folder for its findings.
/// </summary>
internal sealed record CommandDetector : IDetector
{
    public const string Type = "command";

    [Setting(
        "A program and its arguments, as a list, run without a shell. {input} is a folder of signals, and {output} one for its findings.",
        Required = true
    )]
    public IReadOnlyList<string> Command { get; init; } = [];

    [Setting("The form of the signals that it gets.")]
    public SignalFormat Format { get; init; }

    [Setting("How long it may take on one recording.", 0.1, 7 * 86_400)]
    public TimeSpan Timeout { get; init; } = TimeSpan.FromMinutes(10);

    /// <summary>Its working folder.</summary>
    public string Folder { get; init; } = "";

    /// <summary>Given the end of what it printed.</summary>
    public Action<string>? Log { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Why it could never work; null if it might.</summary>
    public string? Problem =>
        Command.Any(word => word.Contains("{input}", StringComparison.Ordinal))
        && Command.Any(word => word.Contains("{output}", StringComparison.Ordinal))
        && Command.Count > 1
            ? null
            : "a command needs a program, and \"{input}\" and \"{output}\" among its arguments, as in [python3, detect.py, \"{input}\", "
                + "\"{output}\"]";

    public IDetection Start(RecordingInfo recording) => new Detection(this, recording);

    private sealed class Detection : IDetection, ITemporary
    {
        private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory("sleepbench-");
        private readonly StagedOutput staged = new();
        private readonly CommandDetector detector;
        private readonly RecordingInfo recording;
        private readonly FolderWriter folder;
        private ISignalWriter? files;
        private double durationS;

        public Detection(CommandDetector detector, RecordingInfo recording)
        {
            (this.detector, this.recording) = (detector, recording);
            folder = new FolderWriter(staged, At("input"), simulatedAs: null);
        }

        private ISignalWriter Files => files ??= SignalWriter.Create(folder, recording, detector.Format);

        public void Write(SignalChunk chunk)
        {
            Files.Write(chunk);
            durationS = Math.Max(durationS, recording.Channels[chunk.ChannelIndex].SecondsOf(chunk.FirstSample + chunk.Samples.Length));
        }

        public Findings Finish()
        {
            using (var writer = Files)
            {
                writer.Finish();
            }

            folder.Describe(recording, []);
            folder.Finish(new { }, recording.Side);
            staged.Commit();
            Directory.CreateDirectory(At("output"));
            string? failure;
            using (
                var command = new OutsideCommand(
                    detector.Command,
                    detector.Folder,
                    new Dictionary<string, string> { ["input"] = At("input"), ["output"] = At("output") },
                    detector.Cancellation
                )
                {
                    EndsOrphans = true,
                }
            )
            {
                failure = command.Wait(detector.Timeout);
                detector.Log?.Invoke(command.Output);
            }

            return failure is null
                ? OutsideFindings.Read(At("output"), recording, durationS, recording.Clock, detector.Cancellation)
                : throw new DetectorException(
                    $"its command {failure.Replace(scratch.FullName, "…", StringComparison.Ordinal)}"
                        + (
                            failure.StartsWith(OutsideCommand.Unstarted, StringComparison.Ordinal)
                                ? ""
                                : $". It was given {Words.Of(detector.Format)} signals"
                        )
                );
        }

        public void Dispose()
        {
            staged.Dispose();
            try
            {
                scratch.Delete(recursive: true);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // The program removed it, or left something there that is not ours to remove.
            }
        }

        private string At(string name) => Path.Combine(scratch.FullName, name);
    }
}
