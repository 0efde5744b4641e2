using MathNet.Numerics.Statistics;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;

namespace SleepBench.Reports.Dossier;

/// <summary>
/// The lines of a Bland-Altman plot, from stored figures. They are those of <see cref="Discrepancy"/>, which would take minutes to fit
/// again on a large study; a test holds the two equal.
/// </summary>
/// <param name="found">A discrepancy, or the constant limits of a simulation.</param>
/// <param name="sizes">Each night's place along the plot.</param>
internal sealed class AgreementLines(Node found, double[] sizes)
{
    public const double MeanResiduals = 2.46;

    private static readonly string[] Sides = ["lower", "bias", "upper"];

    private readonly bool isProportional = found["has_proportional_bias"].IsTrue;
    private readonly bool widens = found["is_heteroscedastic"].IsTrue || found["log_slope"].Exists;
    private readonly (double Mean, double Variance) spread = sizes.MeanVariance();

    public bool Slopes => isProportional || widens;

    /// <summary>The bias (0), or the lower (−1) or upper (1) limit, at a size; NaN where there is none.</summary>
    public double At(int side, double size) =>
        (isProportional ? Along(found["bias_line"], size) : Constant(0).Value) + (side == 0 ? 0 : side * HalfWidth(size));

    /// <summary>The 95% interval of that.</summary>
    public Bounds? Band(int side, double size)
    {
        if (!isProportional && (side == 0 || !widens))
        {
            return Constant(side).Interval;
        }

        int people = (int)(found["people"].Number ?? 0);
        double offCentre = Math.Pow(size - spread.Mean, 2) / spread.Variance * sizes.Length / (sizes.Length - 1);
        double leverage = (1 + (isProportional ? offCentre : 0)) / people;
        double sd = EvenHalfWidth() / BlandAltman.LimitSds;
        double error = Math.Sqrt((sd * sd * leverage) + (side == 0 ? 0 : Math.Pow(HalfWidth(size), 2) / (2 * (people - 1))));
        return Estimate.Student(At(side, size), error, people - 2).Interval;
    }

    private static double ValueOf(Node estimate) => estimate["value"].Number ?? double.NaN;

    private static double Along(Node line, double size) => ValueOf(line["intercept"]) + (ValueOf(line["slope"]) * size);

    private double EvenHalfWidth() => found["residual_half_width"]["value"].Number ?? Constant(1).Value - Constant(0).Value;

    private double HalfWidth(double size) =>
        found["log_slope"].Exists ? ValueOf(found["log_slope"]) * size
        : widens ? MeanResiduals * Math.Max(0, Along(found["residual_line"], size))
        : EvenHalfWidth();

    private Estimate Constant(int side)
    {
        string key = Sides[side + 1];
        var (value, interval) = found["people"].Exists
            ? (found[key]["value"], found[key]["interval"])
            : (found[key], found[$"{key}_interval"]);
        return new(value.Number ?? double.NaN, interval.Exists ? interval.As<Bounds>() : null);
    }
}
