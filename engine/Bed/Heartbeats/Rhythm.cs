using System.Numerics;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>How a heart keeps time.</summary>
/// <param name="PeriodS">The usual interval.</param>
/// <param name="Scatter">How far the logarithm of an interval strays from what the one before and the breath predict.</param>
/// <param name="Memory">The share of one interval's departure from the usual that the next one keeps.</param>
/// <param name="Coupling">Sinus arrhythmia: what the breath's value and slope at a beat add to the logarithm of the next interval.</param>
/// <param name="LongestRatio">The longest interval, as a multiple of the usual one.</param>
internal readonly record struct Rhythm(
    double PeriodS,
    double Scatter = 0.06,
    double Memory = 0.7,
    Vector2 Coupling = default,
    double LongestRatio = 1.6
)
{
    // The shortest interval is a little under the reciprocal of the longest, to allow for premature beats.
    private const double PrematureShare = 0.88;

    public double LongestS => LongestRatio * PeriodS;

    public double ShortestS => PrematureShare / LongestRatio * PeriodS;

    /// <summary>The same heart while its rate sweeps up or down, hardly drawn back to any period.</summary>
    public Rhythm Sweeping(double periodS) => new(periodS, Scatter: 1.4 * Scatter, Memory: 0.95, Coupling, LongestRatio: 2.2);

    public Rhythm Toward(Rhythm other, double share) =>
        new(
            Linear.Between(PeriodS, other.PeriodS, share),
            Linear.Between(Scatter, other.Scatter, share),
            Linear.Between(Memory, other.Memory, share),
            Coupling + ((float)share * (other.Coupling - Coupling))
        );
}
