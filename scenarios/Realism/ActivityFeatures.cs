using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Realism;

/// <summary>
/// Features of each 30 s from activity alone. Vendors' counts have no common unit, so all are shares of the recording's own mean.
/// </summary>
internal static class ActivityFeatures
{
    public const double EpochS = 30;

    // Shares of the mean under which an epoch is still, and over which it is a burst.
    private const double StillShare = 0.02;
    private const double BurstShare = 3;
    private const int FarthestEpochs = 240;
    private const int GaussianReachSds = 4;

    /// <summary>The mean activity of each epoch, from a channel named activity or counts.</summary>
    public static float[] EpochsOf(ISignalSource source, CancellationToken cancellation)
    {
        var channel =
            source.Info.Channels.FirstOrDefault(one => Words.Key(one.Name) is "activity" or WristChannels.Counts)
            ?? throw new InputException(
                $"{Words.Quote(source.Info.Name)} has {Words.Some(source.Info.Channels.Select(one => one.Name))}; "
                    + "expected a column named activity or counts"
            );
        var collector = new SampleCollector(source.Info, one => one == channel);
        source.Play(collector, cancellation);
        var samples = collector[source.Info.IndexOf(channel.Name)];
        double perEpoch = EpochS / channel.SecondsOf(1);
        return Rolling.Each((int)Math.Round(samples.Count / perEpoch), epoch =>
        {
            int first = Math.Min(samples.Count - 1, (int)((epoch * perEpoch) + 1e-6));
            return samples.Skip(first).Take(Math.Max(1, (int)Math.Round(perEpoch))).Average();
        });
    }

    /// <summary>Under a Gaussian with this SD, over the epochs that are known.</summary>
    public static float[] Smoothed(float[] activity, double sdS)
    {
        int reach = (int)(GaussianReachSds * sdS / EpochS);
        return reach == 0
            ? activity
            : Rolling.Each(activity.Length, epoch =>
            {
                var (sum, weights) = (0.0, 0.0);
                for (int other = Math.Max(0, epoch - reach); other < Math.Min(activity.Length, epoch + reach + 1); other++)
                {
                    double weight = Math.Exp(-0.5 * Math.Pow((other - epoch) * EpochS / sdS, 2));
                    (sum, weights) = float.IsNaN(activity[other]) ? (sum, weights) : (sum + (weight * activity[other]), weights + weight);
                }

                return float.IsNaN(activity[epoch]) ? double.NaN : sum / weights;
            });
    }

    public static FeatureTable Of(float[] activity)
    {
        double mean = activity.Where(float.IsFinite).DefaultIfEmpty().Average();
        float[] share = Rolling.Each(activity.Length, epoch => activity[epoch] / (mean > 0 ? mean : 1));
        float[] level = Rolling.Each(share.Length, epoch => Math.Log(StillShare + share[epoch]));
        float[] still = Rolling.Each(share.Length, epoch => float.IsNaN(share[epoch]) ? double.NaN : share[epoch] < StillShare ? 1 : 0);
        var table = new FeatureTable(EpochS, activity.Length);
        table.Add("level", level);
        foreach (int epochs in new[] { 2, 5, 20, 40 })
        {
            table.Add(Invariant($"mean_{epochs}"), Rolling.Mean(level, -epochs, epochs));
            table.Add(Invariant($"before_{epochs}"), Rolling.Mean(level, -epochs, -1));
            table.Add(Invariant($"after_{epochs}"), Rolling.Mean(level, 1, epochs));
            table.Add(Invariant($"sd_{epochs}"), Rolling.Sd(level, -epochs, epochs));
            table.Add(Invariant($"still_share_{epochs}"), Rolling.Mean(still, -epochs, epochs));
        }

        foreach (var (name, least) in new[] { ("movement", StillShare), ("burst", BurstShare) })
        {
            table.Add("since_" + name, Rolling.Distance(share, one => one >= least, ahead: false, FarthestEpochs));
            table.Add("until_" + name, Rolling.Distance(share, one => one >= least, ahead: true, FarthestEpochs));
        }

        return table;
    }
}
