using BenchmarkDotNet.Attributes;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios;
using SleepBench.Simulator;

namespace SleepBench.Benchmarks;

/// <summary>An hour of both piezos at 500 Hz, read from each form that the simulator writes.</summary>
public class Readers
{
    private string folder = "";

    [Params("parquet", "csv", "edf", "raw")]
    public string Format { get; set; } = "";

    [GlobalSetup]
    public void Write()
    {
        folder = Directory.CreateTempSubdirectory("sleepbench-").FullName;
        var night = new SimulatedRecording(Scenario.Parse("name: hour\nduration: 1h\nsensors: [piezo]").Plan, 1, "s001");
        using var output = new StagedOutput();
        var files = new FolderWriter(output, folder, Evidence.Simulated);
        using (var writer = SignalWriter.Create(files, night.Info, Enum.Parse<SignalFormat>(Format, ignoreCase: true)))
        {
            night.Play(writer, CancellationToken.None);
            writer.Finish();
        }

        files.Describe(night.Info, []);
        files.Finish(new { });
        output.Commit();
    }

    [GlobalCleanup]
    public void Remove() => Directory.Delete(folder, recursive: true);

    [Benchmark]
    public void Read() => SignalFiles.Read(folder, new ReadOptions(), SensorUse.Bed).First().Play(new Tee(), CancellationToken.None);
}
