using SleepBench.Recordings;

namespace SleepBench.Simulator.Core;

/// <summary>An Ornstein-Uhlenbeck process with mean 0 and SD 1: noise that remembers for about its time constant.</summary>
internal sealed class Wander(RandomStream random, double timeConstantS)
{
    public double Value { get; private set; } = random.Gaussian();

    public double Advance(double seconds)
    {
        double kept = Math.Exp(-seconds / timeConstantS);
        return Value = (Value * kept) + (Math.Sqrt(1 - (kept * kept)) * random.Gaussian());
    }
}
