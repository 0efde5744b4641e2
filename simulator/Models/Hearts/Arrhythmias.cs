using SleepBench.Recordings;

namespace SleepBench.Simulator.Models;

/// <summary>
/// Atrial fibrillation: each interval is drawn afresh around the rate that the body asks for, with none of the breath in it. The spread
/// and the refractory time are our own choices, and are not fitted to recordings.
/// </summary>
internal sealed class Fibrillation(IHeartRhythm sinus, RandomStream random) : IHeartRhythm
{
    private const double IntervalSd = 0.22;
    private const double RefractoryS = 0.33;

    // Longer than a breath, so that the sinus arrhythmia averages out.
    private const double DemandLagS = 10;

    private double? demandS;

    public double NextS(double intervalS)
    {
        double askedS = sinus.NextS(intervalS);
        demandS = Linear.Between(demandS ?? askedS, askedS, 1 - Math.Exp(-intervalS / DemandLagS));
        return Math.Max(RefractoryS, random.LogNormal(demandS.Value * Math.Exp(-IntervalSd * IntervalSd / 2), IntervalSd));
    }
}

/// <summary>A pacemaker that a heart depends on: it fires at one rate, whatever the stage or the breath.</summary>
internal sealed class Pacemaker(double rateBpm) : IHeartRhythm
{
    public double NextS(double intervalS) => 60 / rateBpm;
}
