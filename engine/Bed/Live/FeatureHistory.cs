using System.Runtime.InteropServices;
using SleepBench.Engine.Bed.Staging;
using SleepBench.Engine.Hrv;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Live;

/// <summary>
/// The features of every epoch so far. Those of the last few are written again with each new epoch, until their windows are full.
/// </summary>
internal sealed class FeatureHistory
{
    // A z-score is against this many epochs at most, which are twelve hours.
    private const int ScaledEpochs = 1440;
    private const double SmallestSd = 1e-6;

    private readonly OrderedDictionary<string, List<double>> columns = [];
    private readonly List<bool> present = [];

    public int Epochs => present.Count;

    /// <summary>The names of the <see cref="EpochFeatures"/>.</summary>
    public List<string> EpochNames { get; private set; } = [];

    /// <summary>The names of the <see cref="SingleEpochFeatures"/>.</summary>
    public List<string> FineNames { get; private set; } = [];

    public IEnumerable<string> Names => columns.Keys;

    public bool IsPresent(int epoch) => present[epoch];

    public double At(string name, int epoch) => epoch >= 0 && epoch < Epochs ? columns[name][epoch] : double.NaN;

    public ReadOnlySpan<double> Column(string name) => CollectionsMarshal.AsSpan(columns[name]);

    /// <param name="recent">The last minutes, which now have one epoch more.</param>
    /// <param name="stayStartS">When this stay in bed began.</param>
    /// <param name="forModel">False leaves out the features that only a model uses.</param>
    public void Follow(RecentNight recent, double stayStartS, bool forModel)
    {
        var night = recent.Night;
        int first = Math.Max(0, recent.EndEpoch - 1 - RecentNight.ReachEpochs);
        void Rewrite<T>(List<T> column, Func<int, T> value)
        {
            CollectionsMarshal.SetCount(column, recent.EndEpoch);
            for (int epoch = first; epoch < recent.EndEpoch; epoch++)
            {
                column[epoch] = value(epoch);
            }
        }

        void Write(string name, Func<int, double> value) =>
            Rewrite(columns.TryGetValue(name, out var known) ? known : columns[name] = [], value);
        Rewrite(present, epoch => night.Presence.IsPresent(night.Observed.EpochTime(epoch - recent.FirstEpoch)));
        var features = new EpochFeatures(night);
        EpochNames = [.. features.Columns.Select(column => column.Key)];
        foreach (var (name, values) in features.Columns)
        {
            Write(name, epoch => values[epoch - recent.FirstEpoch]);
        }

        // These reach further back than the last minutes.
        Write("moving_share_20min", epoch => EpochFeatures.MovingShareOf20Minutes(Around, epoch));
        Write("heart_rate_over_usual_bpm", epoch => EpochFeatures.HeartRateOverUsualBpm(Around, epoch));
        Write("in_bed_h", epoch =>
            present[epoch] || At("exit", epoch) > 0 ? Math.Max(0, (epoch * EpochAnalysis.EpochS) - stayStartS) / 3600 : double.NaN
        );
        double firstMovedS = night.Moving.Count > 0 ? recent.OriginS + night.Moving[0].StartS : double.PositiveInfinity;
        Write("since_movement_min", epoch =>
            At("since_movement_min", epoch) is var minutes && Observations.WholeEpoch(epoch).MiddleS > firstMovedS
                ? minutes
                : Math.Max(minutes, double.MaxNumber(0, At("since_movement_min", epoch - 1) + (EpochAnalysis.EpochS / 60)))
        );
        if (!forModel)
        {
            return;
        }

        var fine = SingleEpochFeatures.Of(night);
        FineNames = fine.ConvertAll(feature => feature.Name);
        fine.ForEach(feature => Write(feature.Name, epoch => feature.Values[epoch - recent.FirstEpoch]));
        Write("stirring", epoch => Math.Sqrt(At("moving_s", epoch)));
        var beats = HeartFeatures.Of(night.Tachogram, withCycles: false);
        foreach (string name in StageModelInputs.OfTheBeats.Concat(StageModelInputs.TrendsOfTheBeats))
        {
            Write(name, epoch => beats[name][epoch - recent.FirstEpoch]);
        }
    }

    /// <summary>What a feature's z-score is against by now.</summary>
    public FeatureScale ScaleOf(string name)
    {
        var (own, epochs) = OwnScale(name);
        var scale = UsualScale.Shipped.TryGetValue(name, out var usual) ? usual.Temper(own, epochs) : own;
        return scale.Sd > SmallestSd ? scale : scale with { Sd = 1 };
    }

    /// <summary>A feature's mean and SD over the time in bed so far, which are 0 where too few epochs know it.</summary>
    public (FeatureScale Scale, int Epochs) OwnScale(string name)
    {
        var (count, sum, squares) = (0, 0.0, 0.0);
        var values = Column(name);
        for (int epoch = Math.Max(0, Epochs - ScaledEpochs); epoch < Epochs; epoch++)
        {
            if (present[epoch] && double.IsFinite(values[epoch]))
            {
                (count, sum, squares) = (count + 1, sum + values[epoch], squares + (values[epoch] * values[epoch]));
            }
        }

        double variance = count < 2 ? 0 : Math.Max(0, (squares - (sum * sum / count)) / (count - 1));
        return (new FeatureScale(count == 0 ? 0 : sum / count, Math.Sqrt(variance)), count);
    }

    private double[] Around(string name, int epoch, int radius) =>
        Column(name)[Math.Max(0, epoch - radius)..Math.Min(Epochs, epoch + radius + 1)].ToArray();
}
