using SleepBench.Engine.Learning;

namespace SleepBench.Engine.Training;

/// <summary>The labelled rows of one night.</summary>
/// <param name="Person">Whose it is.</param>
/// <param name="Columns">For each feature, its value in each row; NaN is unknown.</param>
/// <param name="Labels">Each row's class, from 0.</param>
internal sealed record LabelledRows(string Person, float[][] Columns, int[] Labels);

/// <summary>
/// Gradient-boosted trees (Ke et al. 2017) with fixed settings, no smoothing and no abstention. It measures what data can teach, so
/// nothing in it is tuned to any data.
/// </summary>
internal sealed class PlainLearner(int classes, IReadOnlyList<int> features, CancellationToken cancellation)
{
    private const int Rounds = 100;

    // With few features, a share of them for each tree would leave some trees with nothing to learn from.
    private const int FeaturesPerTree = 40;

    /// <summary>Learns from some nights, and gives the class of each row of the others.</summary>
    public List<int[]> Predict(IReadOnlyList<LabelledRows> training, IEnumerable<LabelledRows> tested)
    {
        int[] labels = [.. training.SelectMany(night => night.Labels)];

        // Weights by the square root of a class's rarity keep a rare class from never being called.
        var weights = labels.CountBy(label => label).ToDictionary(one => one.Key, one => MathF.Sqrt((float)labels.Length / one.Value));
        float[] rowWeights = Array.ConvertAll(labels, label => weights[label]);
        double shareOfFeatures = Math.Min(1.0, FeaturesPerTree / (double)features.Count);
        using var booster = new Booster(
            Invariant($"objective=multiclass num_class={classes} feature_fraction={shareOfFeatures}")
                + " learning_rate=0.1 num_leaves=15 min_data_in_leaf=50 lambda_l2=10 max_bin=63 bin_construct_sample_cnt=20000"
                + " seed=1 deterministic=true force_col_wise=true num_threads=1 verbosity=-1",
            new Matrix(RowByRow(training), Array.ConvertAll(labels, label => (float)label), rowWeights),
            null
        );
        for (int round = 0; round < Rounds; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            booster.Grow();
        }

        return
        [
            .. tested.Select(night =>
                booster.Predict(RowByRow([night]), features.Count, classes).Chunk(classes).Select(StageDecoder.Likeliest).ToArray()
            ),
        ];
    }

    private float[] RowByRow(IReadOnlyList<LabelledRows> nights)
    {
        var values = new float[checked(nights.Sum(night => night.Labels.Length) * features.Count)];
        int at = 0;
        foreach (var night in nights)
        {
            for (int row = 0; row < night.Labels.Length; row++)
            {
                for (int feature = 0; feature < features.Count; feature++)
                {
                    values[at++] = night.Columns[features[feature]][row];
                }
            }
        }

        return values;
    }
}
