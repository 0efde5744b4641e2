using SleepBench.Simulator.Core;

namespace SleepBench.Simulator.Models;

/// <summary>How movement feeds back into sleep: the last minutes hinder it, and the day's total helps. Both run from 0 to 1.</summary>
internal sealed class Exertion
{
    private const double RecentFadeS = 120;
    private const double FatigueFadeS = 8 * 3600;
    private const double TiringG = 0.1;

    public double Recent { get; private set; }

    public double Fatigue { get; private set; } = 0.3;

    /// <summary>Takes in one epoch.</summary>
    public void Record(double movingShare, double intensityG)
    {
        Recent += (movingShare - Recent) * (1 - Math.Exp(-World.EpochS / RecentFadeS));
        Fatigue += (Math.Min(1, movingShare * intensityG / TiringG) - Fatigue) * (1 - Math.Exp(-World.EpochS / FatigueFadeS));
    }
}
