using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>Process S of the two-process model, stepped exactly.</summary>
internal sealed class SleepPressure(SleepCoefficients model, double level)
{
    public double Level { get; private set; } = level;

    public void Advance(double seconds, bool asleep) =>
        Level = asleep
            ? Level * Math.Exp(-seconds / model.PressureFall.TotalSeconds)
            : 1 - ((1 - Level) * Math.Exp(-seconds / model.PressureRise.TotalSeconds));

    /// <summary>Where the pressure stands between its thresholds: 1 when sleep is due, 0 when it is over.</summary>
    /// <param name="circadian">The circadian factor, from 0 by day to 1 at night.</param>
    public double Drive(double circadian)
    {
        double shift = model.CircadianAmplitude * (1 - (2 * circadian));
        return (Level - (model.WakeThreshold + shift)) / (model.SleepThreshold - model.WakeThreshold);
    }
}
