using BenchmarkDotNet.Attributes;
using SleepBench.Recordings;
using SleepBench.Scenarios;
using SleepBench.Simulator;

namespace SleepBench.Benchmarks;

/// <summary>Two piezo channels at 500 Hz, the IMU and the truth, on one core and without writing files.</summary>
public class BedNight
{
    [Params(8, 80)]
    public int Hours { get; set; }

    [Benchmark]
    public Findings Simulate()
    {
        var plan = Scenario
            .Parse(Invariant($"name: night\nduration: {Hours}h\nsleeper: {{ schedule: in-bed }}\nsensors: [piezo, imu]"))
            .Plan;
        var recording = new SimulatedRecording(plan, 1, "s001");
        recording.Play(new Tee(), CancellationToken.None);
        return recording.Truth();
    }
}
