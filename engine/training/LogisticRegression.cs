using MathNet.Numerics.LinearAlgebra;
using SleepBench.Engine.Bed;

namespace SleepBench.Engine.Training;

/// <summary>The terms of one case, and whether it is a positive one.</summary>
internal readonly record struct LabelledTerms(double[] Terms, bool IsPositive);

/// <summary>
/// Logistic regression by Newton's method (Hastie, Tibshirani and Friedman 2009, section 4.4.1). Departure: a slight ridge keeps the
/// weights finite where the classes can be parted perfectly, and at 0 for a term that never varies.
/// </summary>
internal static class LogisticRegression
{
    private const double Ridge = 1e-3;
    private const double ConvergedStep = 1e-9;
    private const int MaxSteps = 100;

    // Far finer than the weights are known, and coarse enough to hide how a processor rounds.
    private const int Decimals = 3;

    /// <param name="cases">What it learns from.</param>
    /// <param name="missCost">How many negative cases a positive one counts for.</param>
    public static LogisticWeights Fit(IReadOnlyList<LabelledTerms> cases, double missCost = 1)
    {
        int size = cases[0].Terms.Length + 1;
        var weights = Vector<double>.Build.Dense(size);
        for (int step = 0; step < MaxSteps; step++)
        {
            var gradient = -Ridge * weights;
            var information = Matrix<double>.Build.DenseDiagonal(size, Ridge);
            foreach (var one in cases)
            {
                var terms = Vector<double>.Build.Dense([1, .. one.Terms]);
                double chance = 1 / (1 + Math.Exp(-weights.DotProduct(terms)));
                double count = one.IsPositive ? missCost : 1;
                gradient += count * ((one.IsPositive ? 1 : 0) - chance) * terms;
                information += count * chance * (1 - chance) * terms.OuterProduct(terms);
            }

            var change = information.Cholesky().Solve(gradient);
            weights += change;
            if (change.InfinityNorm() < ConvergedStep)
            {
                break;
            }
        }

        double[] rounded = [.. weights.Select(weight => Math.Round(weight, Decimals))];
        return new LogisticWeights(rounded[0], rounded[1..]);
    }
}
