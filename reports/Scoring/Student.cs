using MathNet.Numerics.Distributions;

namespace SleepBench.Reports.Scoring;

/// <summary>Student's t distribution.</summary>
internal static class Student
{
    private const int Halvings = 56;

    /// <summary>By bisection of the arctangent, because Math.NET's own search fails to converge for some far quantiles.</summary>
    public static double Quantile(int degreesOfFreedom, double chance)
    {
        var (low, high) = (-0.5, 0.5);
        for (int step = 0; step < Halvings; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = StudentT.CDF(0, 1, degreesOfFreedom, double.TanPi(middle)) < chance ? (middle, high) : (low, middle);
        }

        return double.TanPi((low + high) / 2);
    }
}
