using System.Diagnostics;
using System.Globalization;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;

namespace SleepBench.Tests.Recordings;

internal sealed class EdfWriterTests : WithPsgFiles
{
    private string Save(float[] samples, double rateHz, string start = "2026-03-02T22:30:00+01:00", int chunk = 4096)
    {
        var info = new RecordingInfo("s", new WallClock(Make.Time(start)), [new Channel("piezo", "left", rateHz, "")]);
        using var output = new StagedOutput();
        var folder = new FolderWriter(output, At("s"), Evidence.Simulated);
        using (var writer = SignalWriter.Create(folder, info, SignalFormat.Edf))
        {
            new EpochSeries(info, [samples], chunk).Play(writer, CancellationToken.None);
            writer.Finish();
        }

        folder.Describe(info, []);
        folder.Finish("test");
        output.Commit();
        return At("s/signals.edf");
    }

    private string Simulate(string format)
    {
        string scenario = Write(
            "sim.yaml",
            "name: sim\nduration: 130s\nsensors: [wrist, wrist-raw, counts, piezo, imu, belt, capacitance, temperature]\nbed: "
                + "{ piezo_rate_hz: 62.5 }\ndetectors: [bed]"
        );
        Tool.Run("simulate", scenario, "--format", format, "--out", At(format)).Succeeded();
        return At($"{format}/s001");
    }

    [Test]
    public void APartialRecord_KeepsItsLength_AndMissingSamplesStayMissing()
    {
        float[] samples = [.. Enumerable.Range(0, 300).Select(i => i % 7 == 5 ? float.NaN : i - 100)];
        byte[] inSmallChunks = File.ReadAllBytes(Save(samples, 200, chunk: 7));
        var file = Open(Save(samples, 200));
        Assert.That(file.Signals!.Samples()[0], Is.EqualTo(samples));
        Assert.That(file.Annotations, Is.EqualTo([new Annotation(1.5, 0, "Recording ends")]));
        Assert.That(File.ReadAllBytes(At("s/signals.edf")), Is.EqualTo(inSmallChunks));
        Assert.That(Warnings, Is.Empty);
    }

    [TestCase("2026-10-25T02:30:00+02:00")]
    [TestCase("2026-10-25T02:30:00+01:00")]
    [TestCase("2090-01-01T23:59:59.25-05:00")]
    [TestCase("1975-01-01T00:00:00+00:00")]
    public void TheStartAndItsOffset_Survive(string start) => Assert.That(Open(Save([1, 2], 1, start)).Clock.Format(0), Is.EqualTo(start));

    [TestCase(172.16, 1e-12)]
    [TestCase(1 / 60.0, 1e-12)]
    [TestCase(100 * Math.PI, 1e-6)]
    public void RatesThatAreNotWhole_Survive(double rateHz, double within)
    {
        var signals = Open(Save([0, 1e6f, 5e5f], rateHz)).Signals!;
        Assert.That(signals.Info.Channels[0].RateHz, Is.EqualTo(rateHz).Within(within));
        Assert.That(signals.Samples()[0], Is.EqualTo(new[] { 0, 1e6f, 5e5f }));
    }

    [Test]
    [Category("Slow")]
    public void EverySimulatedSensor_ReadsBackAsItsTableDoes()
    {
        var (edf, tables) = (Make.ReadOne(Path.Combine(Simulate("edf"), "signals.edf")), Simulate("csv"));
        var samples = edf.Samples();
        Assert.That(edf.Info.Channels.DistinctBy(channel => channel.Sensor).Count(), Is.EqualTo(8));
        foreach (
            var table in Directory.GetFiles(tables, "*.csv").Select(path => FileFormats.TryOpen(path, new())?.Signals ?? Make.ReadOne(path))
        )
        {
            Assert.That(edf.Info.Side, Is.Not.Null);
            foreach (var (channel, expected) in table.Info.Channels.Zip(table.Samples()))
            {
                int index = edf.Info.IndexOf(channel.Name);
                Assert.That(edf.Info.Channels[index].RateHz, Is.EqualTo(channel.RateHz).Within(1e-3));
                Assert.That(samples[index], Is.EqualTo(expected).Within(1e-3 + ((expected.Max() - expected.Min()) / 50_000)), channel.Name);
            }
        }
    }

    [Test]
    [Category("Slow")]
    public void Biosig_ReadsTheSame()
    {
        string biosig = Need.Program("save2gdf");
        string path = Path.Combine(Simulate("edf"), "signals.edf");
        Tool.Wait(new ProcessStartInfo(biosig, ["-f=ASCII", path, At("biosig.txt")])).Succeeded();
        List<string> Stated(string key) =>
            [
                .. File.ReadLines(At("biosig.txt"))
                    .Where(line => line.StartsWith(key, StringComparison.Ordinal))
                    .Select(line => line.Split('=')[1].Trim()),
            ];
        var ours = Open(path).Signals!;
        Assert.That(Stated("Label"), Is.EqualTo(ours.Info.Channels.Select(channel => channel.Name)));
        Assert.That(Stated("SamplingRate"), Is.EqualTo(ours.Info.Channels.Select(channel => Invariant($"{channel.RateHz:F6}"))));
        foreach (var (index, samples) in ours.Samples().Index())
        {
            var theirs = File.ReadLines(At(Invariant($"biosig.a{index + 1:00}")))
                .Take(samples.Count)
                .Select(line => float.Parse(line, CultureInfo.InvariantCulture));
            Assert.That(theirs, Is.EqualTo(samples).Within(1e-5 * samples.Max(Math.Abs)), ours.Info.Channels[index].Name);
        }
    }
}
