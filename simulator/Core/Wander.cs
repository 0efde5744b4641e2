using SleepBench.Recordings;

namespace SleepBench.Simulator.Core;

/// <summary>An Ornstein-Uhlenbeck process with mean 0 and SD 1: noise that remembers for about its time constant.</summary>
internal sealed class Wander(RandomStream random, double timeConstantS)
{
    // Most callers take the same step every time.
    private (double Seconds, double Kept, double Fresh) step = (double.NaN, 0, 0);

    public double Value { get; private set; } = random.Gaussian();

    public double Advance(double seconds)
    {
        if (seconds != step.Seconds)
        {
            double kept = Math.Exp(-seconds / timeConstantS);
            step = (seconds, kept, Math.Sqrt(1 - (kept * kept)));
        }

        return Value = (Value * step.Kept) + (step.Fresh * random.Gaussian());
    }
}
