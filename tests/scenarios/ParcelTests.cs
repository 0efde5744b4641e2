using SleepBench.Engine.Learning;
using SleepBench.Engine.Training;
using SleepBench.Reports.Exams;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Cluster;
using SleepBench.Scenarios.Mutation;
using SleepBench.Scenarios.Running;
using SleepBench.Scenarios.Training;

namespace SleepBench.Tests.Scenarios;

internal sealed class ParcelTests
{
    [Test]
    [Category("Slow")]
    public void ALargeValue_ArrivesWhole_ThoughPartsAreRepeated()
    {
        var random = new RandomStream(1, "parcel");
        int[] value = [.. Enumerable.Range(0, 300_000).Select(_ => random.Index(int.MaxValue))];
        var (sent, received) = (Parcel.Of(value), new Parcel());
        Assert.That(sent.Count, Is.GreaterThan(2));
        for (int part = 0; part < sent.Count; part++)
        {
            Assert.That(received.IsWhole, Is.False);
            Array.ForEach([sent[part], sent[part], sent[0], null], received.Add);
        }

        Assert.That(received.IsWhole && received.Unpack<int[]>().SequenceEqual(value));
    }

    [Test]
    public void Vitals_KeepWhatIsAbsent_ApartFromZero()
    {
        var quality = new VitalsQuality(0.5, double.NaN) { IsFlagged = true, BreathingSource = BreathingSource.Direct };
        List<VitalsRow> rows = [new(0, 60, double.NaN, 40), new(30, 61, 14, 41, new VitalsQuality(0, 0)), new(60, 62, 15, 42, quality)];
        Assert.That(Parcel.Of(rows).Unpack<List<VitalsRow>>(), Is.EqualTo(rows));
        Assert.That(Parcel.Of(new double?[] { null, 0 }).Unpack<double?[]>(), Is.EqualTo(new double?[] { null, 0 }));
    }

    [TestCase(FeatureSet.Bed, "bed", "duration: 30m\nsensors: [piezo, imu]\nbed: { piezo_rate_hz: 100 }\nsleeper: { schedule: in-bed }")]
    [TestCase(FeatureSet.Heart, "heart", "duration: 2h\nsensors: [beats]")]
    [TestCase(FeatureSet.Heart, "apnea", "duration: 2h\nsensors: [beats]\nsleeper: { profile: apnea }")]
    [TestCase(FeatureSet.Oxygen, "oximetry", "duration: 2h\nsensors: [spo2]\nsleeper: { profile: apnea }")]
    [TestCase(FeatureSet.OxygenBeats, "oximetry-beats", "duration: 2h\nsensors: [spo2, beats]\nsleeper: { profile: apnea }")]
    [TestCase(FeatureSet.Wrist, "wrist", "duration: 1d\nstart: 2026-03-02T14:00:00+05:30")]
    [Category("Slow")]
    public void ATrainingExample_KeepsItsFeatures_AndItsFindings(FeatureSet features, string model, string yaml)
    {
        var own = new TrainingData([Scenario.Parse("name: a\n" + yaml)], features, Assert.Fail).Read(default)[0].Example;
        var copy = Parcel.Of(own).Unpack<Example>();
        var (table, copied) = (own.Features(), copy.Features());
        Assert.That(copied.Names, Is.Not.Empty.And.EqualTo(table.Names));
        Assert.That(table.Names.Where(name => !table[name].SequenceEqual(copied[name])), Is.Empty);
        Assert.That(ExamDigest.Of(copy.Reference), Is.EqualTo(ExamDigest.Of(own.Reference)));
        Assert.That(ExamDigest.Of(copy.FindingsOf(Model.Shipped(model))), Is.EqualTo(ExamDigest.Of(own.FindingsOf(Model.Shipped(model)))));
    }

    [Test]
    [Category("Slow")]
    public void Bugs_ArePlantedByTheCluster_Too()
    {
        var scenario = Scenario.Parse("name: a\nduration: 1h\ndetectors: [sadeh]\ngates: [{ metric: sleep_wake.accuracy, min: 0.1 }]");
        var bugs = Operator.All.Where(bug => bug.Name.StartsWith("epochs.late", StringComparison.Ordinal)).ToList();
        string Mutate(ICluster? cluster) =>
            SleepBench.Recordings.Storage.Json.Text(
                new MutationRun([scenario], new RunOptions { Cluster = cluster }, default).Mutate(bugs, (_, _) => { }, default)
            );
        var byPost = new ByPost();
        Assert.That(Mutate(byPost), Is.EqualTo(Mutate(null)));
        Assert.That(byPost.Done.OfType<Planting>().Select(job => job.Bug), Is.EqualTo(bugs));
    }

    /// <summary>Does each job here, from what a worker would be sent.</summary>
    private sealed class ByPost : ICluster
    {
        public List<IJob> Done { get; } = [];

        public void Work<TJob, TResult>(IEnumerable<TJob> jobs, Action<TJob, TResult?> finish, CancellationToken cancellation)
            where TJob : IJob
            where TResult : class
        {
            foreach (var job in jobs)
            {
                var batch = Parcel.Of(Plan.Of(job, "out")).Unpack<Plan>().Open(allowsCommands: false, cancellation);
                finish(job, Parcel.Of(batch(job.Index, _ => { }, cancellation)).Unpack<TResult>());
                Done.Add(job);
            }
        }
    }
}
