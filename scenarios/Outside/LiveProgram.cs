using System.Buffers;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Outside;

/// <summary>Speaks the live protocol (docs/live.md) to a program, for one recording.</summary>
internal sealed class LiveProgram : ILiveDetection, IDisposable
{
    private static readonly TimeSpan WatchedEvery = TimeSpan.FromMilliseconds(50);
    private static readonly JsonSerializerOptions OneLine = new(Recordings.Storage.Json.Options) { WriteIndented = false };

    private readonly CommandDetector detector;
    private readonly RecordingInfo recording;
    private readonly Pipes pipes = new(WritesInput: true);
    private readonly OutsideCommand command;
    private readonly LineReader lines;
    private readonly ArrayBufferWriter<byte> samples = new();
    private readonly ArrayBufferWriter<byte> message = new();
    private readonly int[] counts;
    private readonly Timer watch;
    private readonly MemoryTrend memory = new();
    private long waitingSince;
    private long waitedTicks;
    private volatile string? stall;
    private double nowS;

    public LiveProgram(CommandDetector detector, RecordingInfo recording)
    {
        (this.detector, this.recording, counts) = (detector, recording, new int[recording.Channels.Count]);
        command = new OutsideCommand(detector.Command, detector.Folder, new Dictionary<string, string>(), detector.Cancellation, pipes)
        {
            EndsOrphans = true,
        };
        lines = new LineReader(pipes.Output.Stream);
        watch = new Timer(_ => Watch(), null, WatchedEvery, WatchedEvery);
        message.Write(Greeting());
    }

    /// <summary>Known once it has finished.</summary>
    public Usage? Usage { get; private set; }

    // Every processor that .NET runs on here is little-endian.
    public void Write(SignalChunk chunk)
    {
        counts[chunk.ChannelIndex] = chunk.Samples.Length;
        samples.Write(MemoryMarshal.AsBytes(chunk.Samples));
    }

    public IEnumerable<LiveRow> Answer(double timeS)
    {
        nowS = timeS;
        Encoding.ASCII.GetBytes(Invariant($"{{\"time_s\": {timeS}, \"counts\": [{string.Join(", ", counts)}]}}\n"), message);
        message.Write(samples.WrittenSpan);
        samples.ResetWrittenCount();
        var line = Waiting(() =>
        {
            Send();
            return lines.Read();
        });

        // One line too many may be the last, which a program is free to write.
        if (line is not null && lines.Waiting > 1)
        {
            LiveLines.Parse(line.Value, recording.Steps);
            throw new LiveException("it floods: it wrote several lines, expected one for each step");
        }

        memory.Note(timeS, command.Meter);
        return LiveLines.Parse(line ?? throw Ended("ended before it answered"), recording.Steps);
    }

    public IEnumerable<LiveRow> Finish() =>
        Waiting(() =>
        {
            Send();
            memory.Note(nowS, command.Meter, isLast: true);
            pipes.Input.Release();
            List<LiveRow>? last = null;
            while (lines.Read() is { } line)
            {
                if (line.Span.Trim(" \r"u8).Length > 0)
                {
                    last = last is null
                        ? LiveLines.Parse(line, recording.Steps)
                        : throw new LiveException("it floods: it wrote more lines than there were steps, and one at the end");
                }
            }

            Usage = Failure() is { } failure
                ? throw new LiveException(failure)
                : command.Meter.Total(nowS, WaitedS()) with
                {
                    GrowthMbPerHour = memory.GrowthMbPerHour,
                };
            return last ?? [];
        });

    public void Dispose()
    {
        // No tick may find the command disposed of.
        watch.DisposeAsync().AsTask().Wait(CancellationToken.None);
        command.Dispose();
        detector.Log?.Invoke(command.Output);
    }

    private byte[] Greeting() =>
        [
            .. JsonSerializer.SerializeToUtf8Bytes(
                new
                {
                    start = recording.Clock.Format(0),
                    side = Words.OrNull(recording.Side),
                    channels = recording.Channels.Select(channel => new
                    {
                        sensor = channel.Sensor,
                        name = channel.Name,
                        unit = channel.Unit,
                        rate_hz = channel.RateHz,
                    }),
                },
                OneLine
            ),
            (byte)'\n',
        ];

    private void Send()
    {
        try
        {
            pipes.Input.Stream.Write(message.WrittenSpan);
            pipes.Input.Stream.Flush();
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // It has ended or closed its input, and reading shows which.
        }

        message.ResetWrittenCount();
    }

    private T Waiting<T>(Func<T> wait)
    {
        long since = Stopwatch.GetTimestamp();
        Volatile.Write(ref waitingSince, since);
        try
        {
            var answer = wait();
            return stall is null ? answer : throw Ended("");
        }
        finally
        {
            Volatile.Write(ref waitingSince, 0);
            Interlocked.Add(ref waitedTicks, Stopwatch.GetTimestamp() - since);
        }
    }

    private double StepWaitedS() =>
        Volatile.Read(ref waitingSince) is var since and not 0 ? Stopwatch.GetElapsedTime(since).TotalSeconds : 0;

    private double WaitedS() => ((double)Interlocked.Read(ref waitedTicks) / Stopwatch.Frequency) + StepWaitedS();

    private void Watch()
    {
        stall ??=
            StepWaitedS() > detector.StepTimeout.TotalSeconds
                ? Invariant($"it stalled: nothing came for {detector.StepTimeout.TotalSeconds} s ('step_timeout'). Flush after each line")
            : WaitedS() > detector.Timeout.TotalSeconds
                ? Invariant($"it stalled, or is slow: its answers took over {detector.Timeout.TotalSeconds} s in all ('timeout')")
            : null;
        if (stall is not null || detector.Cancellation.IsCancellationRequested)
        {
            command.Stop();
        }
    }

    private LiveException Ended(string otherwise) => new(Failure() ?? command.WithLastWords($"its command {otherwise}"));

    private string? Failure()
    {
        pipes.Output.Release();
        string? failure = command.Wait(detector.StepTimeout);
        return stall is not null ? command.WithLastWords(stall)
            : failure is null ? null
            : $"its command {failure}";
    }
}
