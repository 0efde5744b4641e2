using SleepBench.Engine.Bed;
using SleepBench.Engine.Bed.Live;
using SleepBench.Engine.Learning;
using SleepBench.Recordings.Algorithms;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Training;

namespace SleepBench.Tests.Engine;

internal sealed class UsualScaleTests
{
    private static readonly BedDetector Live = new() { Live = true };

    // People differ twice as much as epochs do, so the usual mean counts for 40 / 4 epochs. The usual SD counts for 100.
    [Test]
    public void ANightsOwnScale_TakesOverAsItsEpochsAddUp()
    {
        var usual = new UsualScale(Mean: 60, Sd: 3, BetweenSd: 6);
        Assert.That(usual.Temper(new FeatureScale(0, 0), epochs: 0), Is.EqualTo(new FeatureScale(60, 3)));
        Assert.That(usual.Temper(new FeatureScale(80, 5), epochs: 30).Mean, Is.EqualTo(75).Within(1e-9));
        Assert.That(usual.Temper(new FeatureScale(80, 5), epochs: 100).Sd, Is.EqualTo(Math.Sqrt(17)).Within(1e-9));
    }

    [Test]
    public void EveryFeature_HasAUsualScale()
    {
        var bed = new LiveBed(Live, new RecordingInfo("a", WallClock.Unknown, [new Channel("piezo", "piezo", 250, "")]));
        bed.Write(new SignalChunk(0, 0, new SyntheticBed { DurationS = 60 }.Samples()));
        Assert.That(UsualScale.Shipped.Keys, Is.EquivalentTo(bed.History.Names));
    }

    [Test]
    [Explicit("It plays 24 nights")]
    public void TheShippedScales_AreThoseOfTheTrainingNights()
    {
        var data = new TrainingData([.. Scenario.Load("training/bed")], FeatureSet.Bed, Assert.Fail) { Subset = (24, 0, 1), Jobs = 2 };
        var nights = data.Read((_, source) => HistoryOf(source), CancellationToken.None).ConvertAll(night => night.Value);
        UsualScale Fit(string name)
        {
            var scales = nights.Select(night => night.OwnScale(name)).Where(own => own.Epochs > 1).Select(own => own.Scale).ToList();
            double[] means = [.. scales.Select(scale => scale.Mean)];
            return new UsualScale(Math.Round(means.Mean(), 4), Math.Round(scales.Average(scale => scale.Sd), 4), Math.Round(means.Sd(), 4));
        }

        var fitted = nights[0].Names.ToDictionary(name => name, Fit);
        string path = Path.Combine(TestContext.CurrentContext.WorkDirectory, UsualScale.FileName);
        File.WriteAllText(path, SleepBench.Recordings.Storage.Json.Text(fitted));
        Assert.That(UsualScale.Shipped, Is.EquivalentTo(fitted), $"To renew them, copy {path} to engine/Models");
    }

    private static FeatureHistory HistoryOf(ISignalSource source)
    {
        var bed = new LiveBed(Live, source.Info);
        source.Play(bed, CancellationToken.None);
        return bed.History;
    }
}
