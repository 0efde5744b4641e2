using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Formats.Pod;
using SleepBench.Recordings.Storage;
using SleepBench.Tests.Simulator;

namespace SleepBench.Tests.Recordings;

internal sealed class PodWriterTests : WithScratch
{
    private const string Bed = "sensors: [piezo, imu, capacitance, temperature]\n";

    private string Export(ISignalSource source, string name)
    {
        using var output = new StagedOutput();
        var folder = new FolderWriter(output, At(name), null);
        using (var writer = new PodRawWriter(folder, source.Info))
        {
            source.Play(writer, CancellationToken.None);
            writer.Finish();
        }

        folder.Describe(source.Info, []);
        folder.Finish("test", Side.Right);
        output.Commit();
        return At(name);
    }

    [Test]
    [Category("Slow")]
    public void ANight_ComesBackTheSame_WhateverTheChunks()
    {
        const string yaml = Bed + "duration: 16m\nbed: { piezo_rate_hz: 100 }\nfaults: [{ type: clock-restart, start: 5m }]";
        var simulated = Simulate.Recording(yaml);
        var original = Simulate.Recording(yaml).ByName();
        string folder = Export(simulated, "a");
        var read = Make.ReadOne(folder);
        Assert.That(
            (read.Info.Name, read.Info.Side, read.Info.Clock.Format(0)),
            Is.EqualTo(("s001", Side.Right, simulated.Info.Clock.Format(0)))
        );
        Assert.That(PodRawWriter.LeftOut(simulated.Info), Is.EqualTo(new[] { "imu" }));
        Assert.That(read.Info.Channels, Has.Count.EqualTo(19));
        foreach (var (channel, samples) in read.Info.Channels.Zip(read.Samples()))
        {
            var back = samples.Select(one =>
                channel.Sensor == "piezo" ? (one - PodRawWriter.OffsetCounts) / PodRawWriter.CountsPerBeat : one
            );
            Assert.That(samples, Has.Count.EqualTo(original[channel.Name].Count));
            Assert.That(back.Zip(original[channel.Name], (a, b) => Math.Abs(a - b)).All(error => error < 1e-4), channel.Name);
        }

        string other = Export(Simulate.Recording(yaml, chunkS: 7), "b");
        Assert.That(PodFiles.In(folder).Select(Path.GetFileName), Is.EqualTo(new[] { "00000001.RAW", "00000AE7.RAW" }));
        Assert.That(
            PodFiles
                .In(folder)
                .Zip(PodFiles.In(other))
                .Count(pair => File.ReadAllBytes(pair.First).SequenceEqual(File.ReadAllBytes(pair.Second))),
            Is.EqualTo(2)
        );
    }

    [Test]
    public void TheBedDetector_FindsTheSameHeartRate()
    {
        const string yaml = $"sensors: [piezo, capacitance]\nduration: 5m\nsleeper: {{ {Simulate.Calm} }}\nscript: [{Simulate.InN2}]";
        static double[] Rates(ISignalSource source) => [.. source.Detect("bed", "side=left").Body!.Vitals!.Select(row => row.HeartRateBpm)];
        double[] direct = Rates(Simulate.Recording(yaml));
        Assert.That(direct.Count(double.IsFinite), Is.GreaterThan(6));
        Assert.That(Rates(Make.ReadOne(Export(Simulate.Recording(yaml), "a"))), Is.EqualTo(direct).Within(0.1));
    }

    [Test]
    public void MissingSamples_AndTheRestOfTheLastSecond_AreMarkedLost()
    {
        var info = new RecordingInfo("a", new WallClock(Make.Time("2026-07-19T17:34:09Z")), [new Channel("piezo", "left", 2, "counts")]);
        string folder = Export(
            new EpochSeries(
                info,
                [
                    [5, float.NaN, 7],
                ]
            ),
            "a"
        );
        Assert.That(Make.ReadOne(folder).Samples()[0], Is.EqualTo(new[] { 5, float.NaN, 7, float.NaN }));
        Assert.That(
            Convert.ToHexString(File.ReadAllBytes(Path.Combine(folder, "00000001.RAW"))),
            Does.StartWith("A2637365711A00000001646461746158").And.Contains("A764747970656A7069657A6F2D6475616C6274731A6A5D0A916466726571")
        );
    }

    [TestCase("piezo", "left", 250.5, "whole rate")]
    [TestCase("wrist", "enmo", 0.2, "no piezo")]
    public void WhatTheFormatCannotHold_IsRefused(string sensor, string name, double rateHz, string saying) =>
        Assert.That(
            () =>
                Export(
                    new EpochSeries(
                        new RecordingInfo("a", WallClock.Unknown, [new Channel(sensor, name, rateHz, "")]),
                        [
                            [1],
                        ]
                    ),
                    "a"
                ),
            Throws.TypeOf<InputException>().With.Message.Contains(saying)
        );
}
