using BenchmarkDotNet.Attributes;
using SleepBench.Engine.Bed;
using SleepBench.Recordings;
using SleepBench.Scenarios;
using SleepBench.Simulator;

namespace SleepBench.Benchmarks;

/// <summary>One side at 500 Hz with the IMU, and the piezo across the bed, on one core. The signals are made beforehand.</summary>
[MemoryDiagnoser]
public class BedEngine
{
    private RecordingInfo recording = null!;
    private float[][] samples = [];

    [Params(8, 16)]
    public int Hours { get; set; }

    [Params(false, true)]
    public bool OnlyNoise { get; set; }

    [GlobalSetup]
    public void Simulate()
    {
        string faults = OnlyNoise ? "{ type: empty-bed }, { type: noise, sensor: piezo, sd: 1 }" : "";
        var plan = Scenario
            .Parse(
                Invariant($"name: night\nduration: {Hours}h\nsleeper: {{ schedule: in-bed }}\nsensors: [piezo, imu]\nfaults: [{faults}]")
            )
            .Plan;
        var source = new SimulatedRecording(plan, 1, "s001");
        var collector = new SampleCollector(recording = source.Info, _ => true);
        source.Play(collector, CancellationToken.None);
        samples = [.. recording.Channels.Select((_, channel) => collector[channel].ToArray())];
    }

    [Benchmark]
    public Findings Detect()
    {
        var detection = new BedDetector().Start(recording);
        for (int chunk = 0, chunks = Hours * 120; chunk < chunks; chunk++)
        {
            for (int channel = 0; channel < samples.Length; channel++)
            {
                int size = samples[channel].Length / chunks;
                detection.Write(new SignalChunk(channel, (long)chunk * size, samples[channel].AsSpan(chunk * size, size)));
            }
        }

        return detection.Finish();
    }
}
