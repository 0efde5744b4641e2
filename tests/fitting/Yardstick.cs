using MathNet.Numerics.LinearAlgebra;

namespace SleepBench.Fitting;

/// <summary>One night's labelled epochs: the features, and the class of each.</summary>
internal sealed record LabelledNight(List<double[]> Rows, List<int> Classes);

/// <summary>
/// A softmax regression of the labels on the features, fitted to real nights. On nights where the features mean what they mean in life,
/// the slopes of its likelihood average to 0, so they measure what a learner would be taught wrongly (Gallant and Tauchen 1996).
/// </summary>
internal sealed class Yardstick
{
    private const int Steps = 60;
    private const double Ridge = 0.05;

    private readonly Vector<double> means;
    private readonly Vector<double> sds;
    private readonly Matrix<double> whitening;
    private readonly Matrix<double> weights;

    public Yardstick(IReadOnlyList<LabelledNight> nights, int classes)
    {
        var all = new LabelledNight([.. nights.SelectMany(night => night.Rows)], [.. nights.SelectMany(night => night.Classes)]);
        var columns = all.Rows[0].Select((_, at) => all.Rows.Select(row => row[at]).Where(double.IsFinite).ToList()).ToList();
        means = Vector<double>.Build.DenseOfEnumerable(columns.Select(values => values.Average()));
        sds = Vector<double>.Build.DenseOfEnumerable(columns.Select(MathNet.Numerics.Statistics.Statistics.StandardDeviation));
        var inputs = Scaled(all);
        var spread =
            (inputs.TransposeThisAndMultiply(inputs) / inputs.RowCount) + Matrix<double>.Build.DenseDiagonal(inputs.ColumnCount, Ridge);
        whitening = spread.Cholesky().Factor.Inverse();
        weights = Matrix<double>.Build.Dense(inputs.ColumnCount, classes);

        // Böhning's bound on the curvature makes a step of 2 safe.
        for (int step = 0; step < Steps; step++)
        {
            weights += 2 * whitening.TransposeThisAndMultiply(Slopes(inputs, all.Classes));
        }
    }

    /// <summary>In directions along which the real features are uncorrelated.</summary>
    public IEnumerable<double> Slopes(LabelledNight night) => Slopes(Scaled(night), night.Classes).Enumerate();

    private Matrix<double> Slopes(Matrix<double> inputs, List<int> classes)
    {
        var chances = (inputs * weights).PointwiseExp().NormalizeRows(1);
        var misses = chances.MapIndexed((row, one, chance) => (classes[row] == one ? 1 : 0) - chance, Zeros.Include);
        return whitening * inputs.TransposeThisAndMultiply(misses) / inputs.RowCount;
    }

    // The last column is the intercept's.
    private Matrix<double> Scaled(LabelledNight night) =>
        Matrix<double>.Build.Dense(night.Rows.Count, means.Count + 1, (row, at) =>
            at == means.Count ? 1
            : double.IsFinite(night.Rows[row][at]) ? (night.Rows[row][at] - means[at]) / sds[at]
            : 0
        );
}
