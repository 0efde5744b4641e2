using MathNet.Numerics.Distributions;

namespace SleepBench.Reports.Scoring;

/// <summary>Student's t distribution.</summary>
internal static class Student
{
    private const int Halvings = 56;

    public static double Quantile(int degreesOfFreedom, double chance) =>
        Solve(value => StudentT.CDF(0, 1, degreesOfFreedom, value), chance);

    /// <summary>Any distribution's quantile, by bisection of the arctangent. Math.NET's own search fails for some far ones.</summary>
    public static double Solve(Func<double, double> cumulative, double chance)
    {
        var (low, high) = (-0.5, 0.5);
        for (int step = 0; step < Halvings; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = cumulative(double.TanPi(middle)) < chance ? (middle, high) : (low, middle);
        }

        return double.TanPi((low + high) / 2);
    }
}
