using SleepBench.Engine.Bed;
using SleepBench.Engine.Bed.Live;
using SleepBench.Engine.Learning;
using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Training;

namespace SleepBench.Fitting;

/// <summary>The usual scales of the live bed's features, from 24 of the people that its models learned from.</summary>
internal static class UsualScaleFit
{
    public static IEnumerable<string> Lines()
    {
        var data = new TrainingData([.. Scenario.Load("training/bed")], FeatureSet.Bed, Console.Error.WriteLine)
        {
            Subset = (24, 0, 1),
            Jobs = Environment.ProcessorCount,
        };
        var nights = data.Read((_, source) => HistoryOf(source), CancellationToken.None).ConvertAll(night => night.Value);
        UsualScale Fit(string name)
        {
            var scales = nights.Select(night => night.OwnScale(name)).Where(own => own.Epochs > 1).Select(own => own.Scale).ToList();
            double[] means = [.. scales.Select(scale => scale.Mean)];
            return new UsualScale(Math.Round(means.Mean(), 4), Math.Round(scales.Average(scale => scale.Sd), 4), Math.Round(means.Sd(), 4));
        }

        return [Json.Text(nights[0].Names.ToDictionary(name => name, Fit)).TrimEnd()];
    }

    private static FeatureHistory HistoryOf(ISignalSource source)
    {
        var bed = new LiveBed(new BedDetector { Live = true }, source.Info);
        source.Play(bed, CancellationToken.None);
        return bed.History;
    }
}
