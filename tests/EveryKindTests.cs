using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Tests.Engine;
using SleepBench.Tests.Simulator;

namespace SleepBench.Tests;

/// <summary>Round trips over the catalogs, so that a new kind of sensor or event is tested as soon as it is listed.</summary>
internal sealed class EveryKindTests : WithScratch
{
    private static readonly RecordingInfo Night = new("night", WallClock.Unknown, []);

    private static IEnumerable<string> Sensors => Simulate.SensorNames;

    private static BodyEvent EventOf(BodyEventType type) => new(type, new Interval(100, 112.5), "", new EventDetail());

    private string Folder(string name, BodyEventType type)
    {
        using var output = new StagedOutput();
        var folder = new FolderWriter(output, At(name), simulatedAs: null);
        using (var tables = new FindingsWriter(folder))
        {
            var findings = new Findings
            {
                Hypnogram = Make.Bouts(30, (Stage.N2, 10)),
                Body = new BodyFindings(null, null, null, [EventOf(type)], null),
            };
            tables.Add(Night, findings);
        }

        folder.Finish(new { });
        output.Commit();
        return At(name);
    }

    [Test]
    [Category("Slow")]
    public void ASensor_IsReadBackAsItWasSimulated([ValueSource(nameof(Sensors))] string sensor, [Values("parquet", "csv")] string format)
    {
        string yaml = $"duration: 2m\nsleeper: {{ schedule: in-bed }}\nsensors: [{sensor}]";
        Tool.Run("simulate", Write("a.yaml", "name: a\n" + yaml), "--format", format, "--out", At("out")).Succeeded();
        var simulated = Simulate.Recording(yaml);
        var read = SignalFiles.Read(At("out/s001"), new ReadOptions(), SensorUse.Wrist | SensorUse.Bed | SensorUse.Beats).Single();
        Tool.Run("inspect", Directory.GetFiles(At("out/s001"), $"{sensor}.*").Single()).Succeeded();
        Assert.That(simulated.Info.Channels.Select(channel => channel.Sensor), Is.All.EqualTo(sensor));

        // A raw accelerometer is reduced to the wrist's epochs as it is read.
        if (sensor == SensorKind.WristRaw.Name)
        {
            Assert.That(read.Info.Channels.Select(channel => channel.Name), Is.SupersetOf([WristChannels.Anglez, WristChannels.Enmo]));
            return;
        }

        var (written, found) = (simulated.ByName(), read.Info.Channels.Select(channel => channel.Name).Zip(read.Samples()).ToDictionary());
        Assert.That(found.Keys, Is.EquivalentTo(written.Keys));
        Assert.That(read.Info.Channels.Select(channel => channel.RateHz), Is.All.EqualTo(simulated.Info.Channels[0].RateHz).Within(1e-6));
        foreach (var (name, samples) in written)
        {
            // A list of beats ends at its last beat.
            var upToLastValue = samples[..(samples.FindLastIndex(float.IsFinite) + 1)];
            Assert.That(upToLastValue, Is.Not.Empty);
            Assert.That(found[name], Is.EqualTo(upToLastValue).Within(0.001), name);
        }
    }

    [TestCaseSource(nameof(Sensors))]
    public void ASensor_IsListedAndOpenToTheGeneralFaults(string sensor)
    {
        Assert.That(Tool.Run("list", "sensors").Succeeded().Out, Does.Match($"(?m)^ *{sensor} "));
        string yaml = $"duration: 2m\nsleeper: {{ schedule: in-bed }}\nsensors: [{sensor}]";
        var faulty = Simulate.Recording($"{yaml}\nfaults: [{{ type: dropout, sensor: {sensor}, start: 30s, duration: 1m }}]");
        Assert.That(Simulate.Bits(faulty.Samples()), Is.Not.EqualTo(Simulate.Bits(Simulate.Recording(yaml).Samples())));
        Assert.That(faulty.FaultLog.Select(fault => fault.Sensor), Is.EqualTo(new[] { sensor }));
    }

    [Test]
    public void AnEvent_IsReadBackAsItWasWritten([Values] BodyEventType type)
    {
        var files = new FindingsFiles(Folder("found", type), new ReadOptions(), isReference: false);
        var read = files.For("night", files.AnchorOf("night"), Night.Steps);
        Assert.That(read.Body!.Events!.Select(one => (one.Type, one.Time)), Is.EqualTo(new[] { (type, EventOf(type).Time) }));
        Assert.That(EventLabels.TypeOf(Words.Of(type))?.Type, Is.EqualTo(type));
    }

    [Test]
    public void AnEvent_IsScoredByItsKindsMetric([Values] BodyEventType type)
    {
        Folder("truth", type);
        Write("device/events.csv", $"type,start_s,duration_s\n{Words.Of(type)},101,12\n{Words.Of(type)},300,12");
        string metric = $"{EventKind.Of(type).Name}.f1";
        string yaml = $"name: a\nrecordings: [{{ reference: truth, findings: device }}]\ngates: [{{ metric: {metric}, min: 0.6 }}]";
        Tool.Run("run", Write("a.yaml", yaml), "--out", At("out")).Succeeded();
        var results = System.Text.Json.Nodes.JsonNode.Parse(File.ReadAllText(At("out/results.json")))!;
        Assert.That(results["scenarios"]![0]!["detectors"]![0]!["metrics"]![metric]!["pooled"].Number(), Is.EqualTo(2 / 3.0).Within(1e-5));
    }

    [Test]
    public void AnEvent_HasARowInTheStore([Values] BodyEventType type)
    {
        var findings = new SyntheticBed { RateHz = 50, DurationS = 240 }.Detect();
        findings = findings with { Body = findings.Body! with { Events = [EventOf(type)] } };
        long rows = StoreFile.Transact(
            At("nights.db"),
            store =>
            {
                NightStore.Add(store, new StoredRecording("someone", Night, "", "{}", findings));
                return ((string[])["movement", "snoring", "apnea"]).Sum(family => store.Rows($"SELECT * FROM {family}_events").Count);
            }
        );
        Assert.That(rows, Is.EqualTo(1));
    }
}
