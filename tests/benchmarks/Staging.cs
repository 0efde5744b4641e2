using BenchmarkDotNet.Attributes;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Training;
using SleepBench.Simulator;

namespace SleepBench.Benchmarks;

/// <summary>
/// An 8-hour night from its epoch features and beats to its stages: the model's own features, both models and the smoother.
/// </summary>
[MemoryDiagnoser]
public class Staging
{
    private Extraction night = null!;

    [GlobalSetup]
    public void Extract()
    {
        var source = new SimulatedRecording(Scenario.Parse("name: night\nsensors: [piezo, imu]").Plan, 1, "s001");
        night = TrainingData.Extract(source, FeatureSet.Bed, _ => { }, CancellationToken.None);
    }

    [Benchmark]
    public Findings Stage()
    {
        var table = night.Features();
        return night.Decide(Model.Shipped("bed").Run(table).Toward(Model.Shipped("bed-tcn").Run(table), 0.75f));
    }
}
