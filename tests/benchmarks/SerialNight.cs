using BenchmarkDotNet.Attributes;
using SleepBench.Hil;
using SleepBench.Recordings;
using SleepBench.Scenarios;
using SleepBench.Simulator;

namespace SleepBench.Benchmarks;

/// <summary>
/// Eight hours of every sensor, with the piezo at 1000 Hz, from the simulator through the emulator, a pseudo-terminal and the host.
/// </summary>
public class SerialNight
{
    private readonly SimulationPlan plan = Scenario.Parse("name: night\nsensors: [piezo, imu, capacitance, temperature]").Plan;

    [Benchmark]
    public long Carry()
    {
        var link = new SerialLoop(new SimulatedRecording(plan, 1, "s001"), new LinkSettings(), 1);
        link.Play(new Tee(), CancellationToken.None);
        return link.Stats.Frames;
    }
}
