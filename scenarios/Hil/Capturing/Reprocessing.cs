using SleepBench.Hil.Host;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Formats.Journal;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Outside;

namespace SleepBench.Scenarios.Hil;

/// <summary>What came of reprocessing a capture.</summary>
/// <param name="Time">The part of the capture that was kept.</param>
/// <param name="Link">What decoding counted; null if the signals did not come from the wire.</param>
/// <param name="Findings">The engine's, if it ran.</param>
internal sealed record Reprocessed(Interval Time, LinkStats? Link, Findings? Findings);

/// <summary>Writes any part of a capture to a new folder, from its signals or from its bytes, and runs the engine on that part.</summary>
/// <param name="Input">A capture's folder, or a file of the bytes that a host received.</param>
/// <param name="Folder">Where the signals and findings go.</param>
/// <param name="Options">Where warnings go.</param>
internal sealed record Reprocessing(string Input, string Folder, ReadOptions Options)
{
    public Interval Range { get; init; } = new(0, double.PositiveInfinity);

    public bool IsFromWire { get; init; }

    public SignalFormat Format { get; init; }

    public Side? Side { get; init; }

    /// <summary>Null to write only the signals.</summary>
    public DetectorEntry? Detector { get; init; }

    private string CaptureFolder => Directory.Exists(Input) ? Input : Path.GetDirectoryName(Path.GetFullPath(Input))!;

    public Reprocessed Run()
    {
        CheckPaths();
        using var output = new StagedOutput();
        var evidence = FolderManifest.EvidenceOf(Input) ?? Evidence.Recorded;
        var folder = new FolderWriter(output, Folder, evidence);
        (RecordingInfo Info, ISignalWriter Tables, SignalCut Cut, CaptureAnalysis? Analysis)? opened = null;
        ISignalSink Open(RecordingInfo whole)
        {
            var info = new RecordingInfo(whole.Name, whole.Clock.From(Range.StartS), whole.Channels) { Side = Side ?? whole.Side };
            var tables = SignalWriter.Create(folder, info, Format);
            var analysis = Detector is null ? null : new CaptureAnalysis(Detector, info, Folder);
            opened = (info, tables, new SignalCut(info.Channels, Range, analysis is null ? tables : new Tee(tables, analysis)), analysis);
            return opened.Value.Cut;
        }

        var link = IsFromWire || File.Exists(Input) || HasOnlyBytes() ? Decode(Open) : Play(Open);
        var (recording, writer, cut, engine) = opened!.Value;
        using (engine)
        {
            using (writer)
            {
                writer.Finish();
            }

            if (cut.ReachedS <= Range.StartS)
            {
                throw new InputException(
                    Input,
                    Invariant($"found {cut.ReachedS:0.#} s of signals, expected some after {Range.StartS:0.#} s")
                );
            }

            var time = Range with { EndS = Math.Min(Range.EndS, cut.ReachedS) };
            folder.Describe(recording, []);
            folder.Finish(
                new
                {
                    Capture = link is null ? "signals" : "wire",
                    FromS = time.StartS,
                    ToS = time.EndS,
                    Product.Version,
                },
                recording.Side
            );
            output.Commit();
            var findings = engine?.Finish(null, Options.Warn, evidence == Evidence.Recorded ? null : evidence);
            return engine?.Error is { } error ? throw new DetectorException(error) : new Reprocessed(time, link, findings);
        }
    }

    private void CheckPaths()
    {
        if (!Path.Exists(Input))
        {
            throw new InputException(Input, "no such file or folder");
        }

        if (StoredCapture.IsIn(Folder) || Path.GetRelativePath(CaptureFolder, Folder) == ".")
        {
            throw new InputException(Folder, "holds a capture, which reprocessing never changes. Name another folder with --out");
        }

        if (Detector is not null)
        {
            CaptureAnalysis.CheckRoom(Folder, null);
        }
        else if (Path.Combine(Folder, BoardCapture.FindingsFolder) is var findings && Directory.Exists(findings))
        {
            Options.Warn($"{findings} is of earlier signals, and is left as it is");
        }
    }

    private bool HasOnlyBytes() =>
        SignalJournal.In(Input) is null
        && FileNames.Find(Input, "piezo.parquet", "piezo.csv") is null
        && FileNames.Find(Input, CaptureFiles.WireFile) is not null;

    private LinkStats? Play(Func<RecordingInfo, ISignalSink> open)
    {
        var source = SignalFiles.Read(Input, Options, SensorUse.Any).Take(2).ToList() is [var only]
            ? only
            : throw new InputException(Input, "found several recordings, expected one capture");
        source.Play(open(source.Info), Options.Cancellation);
        return null;
    }

    private LinkStats Decode(Func<RecordingInfo, ISignalSink> open)
    {
        string path = File.Exists(Input)
            ? Input
            : FileNames.Find(Input, CaptureFiles.WireFile) ?? throw new InputException(Input, $"found no {CaptureFiles.WireFile}");

        // What lies beside a file of another name is some other capture's.
        var stored = Path.GetFileName(path) is CaptureFiles.WireFile or CaptureFiles.WireFile + ".gz" ? Account() : null;
        var (clock, side) = stored?.Identity ?? StoredCapture.StatedFor(path);
        using var wire = InputFile.OpenSeekable(path);
        var stats = new LinkStats();
        var replay = stored is null
            ? new WireReplay(wire, stats, Options.Cancellation) { Path = path }
            : new WireReplay(wire, stats, Options.Cancellation)
            {
                Path = path,
                RateHz = stored.Link.PiezoRateHz,
                Runs = stored.Link.Runs,
                KnownGaps = stored.Link.Gaps,
                EndS = stored.Journal is null ? stored.Link.Link.DurationS : double.PositiveInfinity,
            };
        if (!replay.Play(channels => open(new RecordingInfo(BoardCapture.RecordingName, clock, channels) { Side = side })))
        {
            throw new InputException(
                path,
                "found no piezo packet of the capture, expected the bytes that a host received from a sensor board"
            );
        }

        if (clock.Kind == ClockKind.Elapsed)
        {
            Options.Warn($"{Path.GetFileName(path)} holds no time of day, and nothing beside it gives the start");
        }

        if (replay.ClosedGapsS is [var firstS, ..] closed)
        {
            Options.Warn(
                Invariant($"the board's counter began again {Words.Count(closed.Count, "time")}, first at {firstS:0.#} s. ")
                    + "Nothing says how long the board was away, so the samples after that are too early"
            );
        }

        if (stats.DurationS < stored?.Link.Link.DurationS - 1)
        {
            Options.Warn(
                Invariant($"{Path.GetFileName(path)} holds {stats.DurationS:0.#} s of the capture's {stored!.Link.Link.DurationS:0.#} s")
            );
        }

        return stats;
    }

    // The bytes are wanted most when the other files are damaged. A journal that never got a sample knows less than the bytes do.
    private StoredCapture? Account()
    {
        try
        {
            return StoredCapture.Read(CaptureFolder, Options) is { Journal: not { DurationS: 0 } } stored ? stored : null;
        }
        catch (InputException error)
        {
            Options.Warn($"only the bytes are used: {error.Message}");
            return null;
        }
    }

    /// <summary>Passes on a range of each channel, from its nearest sample, as a recording that starts at 0.</summary>
    private sealed class SignalCut(IReadOnlyList<Channel> channels, Interval range, ISignalSink sink) : ISignalSink
    {
        /// <summary>How far the uncut signals have come.</summary>
        public double ReachedS { get; private set; }

        public void Write(SignalChunk chunk)
        {
            double rateHz = channels[chunk.ChannelIndex].RateHz;
            long start = (long)Math.Round(range.StartS * rateHz);
            long first = Math.Max(start, chunk.FirstSample);
            long end = (long)Math.Min(chunk.FirstSample + chunk.Samples.Length, start + Math.Round(range.DurationS * rateHz));
            ReachedS = chunk.ChannelIndex == 0 ? (chunk.FirstSample + chunk.Samples.Length) / rateHz : ReachedS;
            if (end > first)
            {
                sink.Write(
                    new SignalChunk(
                        chunk.ChannelIndex,
                        first - start,
                        chunk.Samples.Slice((int)(first - chunk.FirstSample), (int)(end - first))
                    )
                );
            }
        }
    }
}
