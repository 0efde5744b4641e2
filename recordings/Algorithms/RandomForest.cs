namespace SleepBench.Recordings.Algorithms;

/// <summary>
/// Breiman's random forest for two classes: Gini splits on the square root of the features, grown until pure. Each tree draws equally
/// from both classes, since real recordings are few. It is written here because a seeded result must not change with a library.
/// </summary>
internal sealed class RandomForest
{
    private const int MaxDepth = 16;

    public RandomForest(IReadOnlyList<Node> trees) => Trees = trees;

    public RandomForest(IReadOnlyList<double[]> positive, IReadOnlyList<double[]> negative, RandomStream random, int trees = 200)
    {
        int each = Math.Min(300, Math.Min(Math.Max(positive.Count, negative.Count), 3 * Math.Min(positive.Count, negative.Count)));
        IEnumerable<(double[], bool)> Draw(IReadOnlyList<double[]> rows, bool label) =>
            Enumerable.Range(0, each).Select(_ => (rows[random.Index(rows.Count)], label));
        Trees = [.. Enumerable.Range(0, trees).Select(_ => Grow([.. Draw(positive, true), .. Draw(negative, false)], random, 0))];
    }

    public IReadOnlyList<Node> Trees { get; }

    /// <summary>The mean vote for the positive class.</summary>
    public double Score(double[] row) =>
        Trees.Average(node =>
        {
            while (node.Below is not null)
            {
                node = row[node.Feature] <= node.Threshold ? node.Below : node.Above!;
            }

            return node.Share;
        });

    private static Node Grow((double[] Row, bool Label)[] rows, RandomStream random, int depth)
    {
        int positives = rows.Count(one => one.Label);
        int features = rows[0].Row.Length;
        (double Impurity, int Feature, double Threshold) best = (double.PositiveInfinity, 0, 0);
        for (
            int tries = (int)Math.Ceiling(Math.Sqrt(features));
            tries > 0 && positives > 0 && positives < rows.Length && depth < MaxDepth;
            tries--
        )
        {
            int feature = random.Index(features);
            var sorted = rows.OrderBy(one => one.Row[feature]).ToArray();
            for (int below = 1, positivesBelow = 0; below < sorted.Length; below++)
            {
                positivesBelow += sorted[below - 1].Label ? 1 : 0;
                double impurity = Gini(positivesBelow, below) + Gini(positives - positivesBelow, sorted.Length - below);
                if (impurity < best.Impurity && sorted[below].Row[feature] - sorted[below - 1].Row[feature] > 1e-9)
                {
                    best = (impurity, feature, (sorted[below].Row[feature] + sorted[below - 1].Row[feature]) / 2);
                }
            }
        }

        Node Side(bool below) => Grow([.. rows.Where(one => one.Row[best.Feature] <= best.Threshold == below)], random, depth + 1);
        return double.IsFinite(best.Impurity)
            ? new Node(0, best.Feature, best.Threshold, Side(true), Side(false))
            : new Node(positives / (double)rows.Length);
    }

    private static double Gini(double positives, double count) => positives * (count - positives) / count;

    /// <summary>A split, or a leaf with the share of the positive class.</summary>
    internal sealed record Node(double Share, int Feature = 0, double Threshold = 0, Node? Below = null, Node? Above = null)
    {
        public bool IsSound(int features) =>
            Below is null
                ? Above is null
                : Feature >= 0 && Feature < features && Below.IsSound(features) && Above?.IsSound(features) == true;
    }
}
