namespace SleepBench.Simulator.Core;

/// <summary>
/// Lets an event favour some stages and postures while its mean rate stays as requested: the hazard rises when the count
/// falls behind and eases when it runs ahead.
/// </summary>
/// <param name="slack">A factor on how far the count may stray before it is pulled back.</param>
internal sealed class RateKeeper(double slack = 1)
{
    private double owed;

    /// <summary>The chance of the event in a step of eligible time.</summary>
    /// <param name="perHour">The requested mean rate.</param>
    /// <param name="stepS">The length of the step.</param>
    /// <param name="weight">How much this moment favours it; about 1 on average.</param>
    public double Chance(double perHour, double stepS, double weight)
    {
        double due = perHour * stepS / 3600;
        owed += due;
        return due * weight * Math.Exp(Math.Clamp(owed / (slack * (2.5 + (0.12 * perHour))), -4, 4));
    }

    public void Count() => owed--;
}
