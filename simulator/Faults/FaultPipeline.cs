using System.Runtime.InteropServices;
using SleepBench.Recordings;
using SleepBench.Simulator.Sensors;

namespace SleepBench.Simulator.Faults;

/// <summary>Applies a scenario's faults to a stream, simulated or real. Sensors that no fault reaches pass through untouched.</summary>
internal sealed class FaultPipeline
{
    private const int MaxClockChanges = 1000;

    private readonly RecordingInfo recording;
    private readonly List<FaultInjector> injectors;
    private double endS;

    public FaultPipeline(RecordingInfo recording, IReadOnlyList<Fault> faults, long seed, string subject)
    {
        this.recording = recording;
        injectors =
        [
            .. faults.Select(
                (fault, index) =>
                {
                    // A fault's streams follow what it is and when, not its place in the list. Its strength is left out, so a sweep scales
                    // the same draws.
                    static string Identity(Fault one) =>
                        Invariant($"{one.Type}/{one.Target}/{one.Part}/{one.Start.Ticks}/{one.Duration?.Ticks}/{one.EventsPerHour}");
                    int twins = faults.Take(index).Count(other => Identity(other) == Identity(fault));
                    return new FaultInjector(fault, index, use => new RandomStream(
                        seed,
                        Invariant($"{subject}/fault/{Identity(fault)}/{twins}/{use}")
                    ));
                }
            ),
        ];
        var clock = injectors.Aggregate(recording.Clock, (sofar, one) =>
            (one.Fault as ClockFault)?.Distort(sofar, one.Windows().Take(MaxClockChanges).Select(window => window.StartS)) ?? sofar
        );
        Info = recording with { Clock = clock };
    }

    /// <summary>The recording as the faulty device describes it.</summary>
    public RecordingInfo Info { get; }

    /// <summary>Every occurrence that reached a sample, once the stream has been played.</summary>
    public IEnumerable<InjectedFault> Log => injectors.SelectMany(injector => injector.Log(endS));

    /// <summary>The times at which the bed is to be empty, which only a simulation can arrange.</summary>
    public IEnumerable<(EmptyBedFault Fault, Interval Time)> BedAbsences(double durationS)
    {
        foreach (var injector in injectors.Where(one => one.Fault is EmptyBedFault))
        {
            foreach (var window in injector.Windows().TakeWhile(window => window.StartS < durationS))
            {
                injector.Note(window);
                yield return ((EmptyBedFault)injector.Fault, window);
            }
        }
    }

    public ISignalSink Into(ISignalSink sink)
    {
        var lanes = new Lane?[recording.Channels.Count];
        foreach (var sensor in recording.Channels.Index().GroupBy(channel => channel.Item.Sensor))
        {
            if (injectors.Where(one => one.Fault.Reaches(sensor.Key)).OrderBy(one => one.Fault.Order).ToList() is [_, ..] reaching)
            {
                var lane = new Lane(
                    [.. sensor.Select(channel => channel.Item)],
                    [.. sensor.Select(channel => channel.Index)],
                    reaching,
                    sink
                );
                sensor.ToList().ForEach(channel => lanes[channel.Index] = lane);
            }
        }

        return injectors.Count == 0 ? sink : new Router(this, lanes, sink);
    }

    private sealed class Router(FaultPipeline pipeline, Lane?[] lanes, ISignalSink sink) : ISignalSink
    {
        public void Write(SignalChunk chunk)
        {
            pipeline.endS = Math.Max(
                pipeline.endS,
                pipeline.recording.Channels[chunk.ChannelIndex].SecondsOf(chunk.FirstSample + chunk.Samples.Length)
            );
            (lanes[chunk.ChannelIndex] ?? sink).Write(chunk);
        }
    }

    /// <summary>Gathers one sensor's channels into frames, since some faults tie channels together.</summary>
    private sealed class Lane(Channel[] channels, int[] indices, List<FaultInjector> faults, ISignalSink sink) : ISignalSink
    {
        private readonly List<float>[] input = [.. channels.Select(_ => new List<float>())];
        private readonly List<float>[] output = [.. channels.Select(_ => new List<float>())];
        private readonly FrameEffect[] effects = [.. faults.Where(one => one.Fault is not ClockFault).Select(one => one.On(channels))];
        private readonly DeviceClock clock = new([.. faults.Where(one => one.Fault is ClockFault)], channels[0].RateHz, channels.Length);
        private long read;
        private long written;

        public void Write(SignalChunk chunk)
        {
            input[Array.IndexOf(indices, chunk.ChannelIndex)].AddRange(chunk.Samples);
            int count = input.Min(samples => samples.Count);
            Span<float> frame = stackalloc float[channels.Length];
            for (int i = 0; i < count; i++, read++)
            {
                for (int channel = 0; channel < frame.Length; channel++)
                {
                    frame[channel] = input[channel][i];
                }

                foreach (var effect in effects)
                {
                    effect(frame, read / channels[0].RateHz);
                }

                clock.Take(frame, read, output);
            }

            Array.ForEach(input, samples => samples.RemoveRange(0, count));
            Flush();
        }

        private void Flush()
        {
            int count = output[0].Count;
            for (int channel = 0; channel < channels.Length && count > 0; channel++)
            {
                var samples = CollectionsMarshal.AsSpan(output[channel]);
                if (SensorKind.Find(channels[channel].Sensor)?.ReadAs == SensorUse.Wrist)
                {
                    foreach (ref float sample in samples)
                    {
                        sample = WristSensor.AsStored(channels[channel].Name, sample);
                    }
                }

                sink.Write(new SignalChunk(indices[channel], written, samples));
                output[channel].Clear();
            }

            written += count;
        }
    }
}

/// <summary>A real recording played through faults.</summary>
internal sealed class FaultySource(ISignalSource source, FaultPipeline faults) : ISignalSource
{
    public RecordingInfo Info => faults.Info;

    public void Play(ISignalSink sink, CancellationToken cancellation) => source.Play(faults.Into(sink), cancellation);
}
