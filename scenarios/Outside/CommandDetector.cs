using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Scenarios.Outside;

/// <summary>A detection that holds files until it is disposed of.</summary>
internal interface ITemporary : IDisposable;

/// <summary>
/// Any program as a detector: it gets a fresh folder of signals, with no truth in or beside it, and a folder for its findings. A live one
/// is fed through its standard input instead.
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

    [Setting("Whether it is fed step by step through its standard input, as a device is, in place of {input} and {output}.")]
    public bool Live { get; init; }

    [Setting("How much signal each step of a live program brings.", LiveFeed.ShortestStepS, 3600)]
    public TimeSpan Step { get; init; } = TimeSpan.FromSeconds(1);

    [Setting("How long a live program may take to answer one step.", 0.1, 86_400)]
    public TimeSpan StepTimeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>Its working folder.</summary>
    public string Folder { get; init; } = "";

    /// <summary>Given the end of what it printed.</summary>
    public Action<string>? Log { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Where its signals' files are kept between runs; null for nowhere.</summary>
    public SignalCache? Cache { get; init; }

    /// <summary>Why it could never work; null if it might.</summary>
    public string? Problem =>
        Live switch
        {
            true when Command.Count == 0 || Names("{input}") || Names("{output}") =>
                "a live command needs a program, and has no \"{input}\" or \"{output}\", since it is fed through its standard input",
            false when Command.Count < 2 || !Names("{input}") || !Names("{output}") =>
                "a command needs a program, and \"{input}\" and \"{output}\" among its arguments, as in [python3, detect.py, \"{input}\", "
                    + "\"{output}\"]. One that is fed step by step needs 'live: true'",
            _ => null,
        };

    public IDetection Start(RecordingInfo recording) => Live ? new LiveDetection(this, recording) : new Detection(this, recording);

    private bool Names(string blank) => Command.Any(word => word.Contains(blank, StringComparison.Ordinal));

    private sealed class LiveDetection : IDetection, ITemporary
    {
        private readonly LiveProgram program;
        private readonly LiveFeed feed;

        public LiveDetection(CommandDetector detector, RecordingInfo recording)
        {
            program = new LiveProgram(detector, recording);
            feed = new LiveFeed(recording, program, detector.Step.TotalSeconds);
        }

        public void Write(SignalChunk chunk) => feed.Write(chunk);

        public Findings Finish() => feed.Finish() with { Usage = program.Usage };

        public void Dispose() => program.Dispose();
    }

    private sealed class Detection : IDetection, ITemporary
    {
        private readonly DirectoryInfo scratch = Leftovers.NewFolder();
        private readonly CommandDetector detector;
        private readonly RecordingInfo recording;
        private readonly IInputFolder input;
        private double durationS;

        public Detection(CommandDetector detector, RecordingInfo recording)
        {
            (this.detector, this.recording) = (detector, recording);
            input = detector.Cache is { } cache
                ? new CachedInputFolder(At("input"), recording, detector.Format, cache)
                : new InputFolder(At("input"), recording, detector.Format);
        }

        public void Write(SignalChunk chunk)
        {
            input.Write(chunk);
            durationS = Math.Max(durationS, recording.Channels[chunk.ChannelIndex].SecondsOf(chunk.FirstSample + chunk.Samples.Length));
        }

        public Findings Finish()
        {
            input.Finish(detector.Cancellation);
            Directory.CreateDirectory(At("output"));
            string? failure;
            Usage usage;
            var clock = System.Diagnostics.Stopwatch.StartNew();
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
                usage = command.Meter.Total(durationS, clock.Elapsed.TotalSeconds);
                detector.Log?.Invoke(command.Output);
            }

            return failure is null
                ? OutsideFindings.Read(At("output"), recording, durationS, recording.Clock, detector.Cancellation) with { Usage = usage }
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
            input.Dispose();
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
