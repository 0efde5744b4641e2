using SleepBench.Recordings;

namespace SleepBench.Simulator.Core;

/// <summary>A sine whose frequency drifts over a minute or so.</summary>
internal sealed class WanderingTone(RandomStream random, double frequencyHz, double wanderHz, double rateHz)
{
    private readonly Wander wander = new(random, 60);
    private double turns = random.Uniform();
    private double sinceUpdateS;

    public double Next()
    {
        if ((sinceUpdateS += 1 / rateHz) >= 0.1)
        {
            wander.Advance(sinceUpdateS);
            sinceUpdateS = 0;
        }

        turns += (frequencyHz + (wanderHz * wander.Value)) / rateHz;
        turns -= Math.Floor(turns);
        return double.SinPi(2 * turns);
    }
}
