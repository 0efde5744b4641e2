using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>What a rhythm is weighed against: the same shape coming as a Poisson process with a dead time.</summary>
internal static class RandomKnocks
{
    /// <summary>The log-likelihood that the candidates are knocks at the mean rate of a period, against there being none.</summary>
    public static double Evidence(CandidateFinder finder, double periodS, double usableS)
    {
        const double deadShare = 0.3;
        const int mostInDeadTime = 2 * Singles.Lanes;
        var weights = finder.Weights;
        Span<float> samples = stackalloc float[mostInDeadTime + weights.Length];
        samples[..mostInDeadTime].Fill(float.NegativeInfinity);
        finder.Samples.CopyTo(samples[mostInDeadTime..]);
        Span<double> upTo = stackalloc double[weights.Length + 1];
        double perSecond = 1 / ((1 - deadShare) * periodS);
        double rate = perSecond * Math.Exp(deadShare * periodS * perSecond);
        float deadSamples = (float)(deadShare * periodS * CardiacWindow.RateHz);
        double logScale = 0;
        double total = upTo[0] = 1;
        for (int i = 0; i < weights.Length; i++)
        {
            var deadFrom = Vector256.Create(samples[mostInDeadTime + i] - deadSamples);
            var earlier = Singles.Read(samples.Slice(i, mostInDeadTime));
            int dead = Vector256.CountWhereAllBitsSet(Vector256.GreaterThanOrEqual(earlier[0], deadFrom));
            int free = i - dead - Vector256.CountWhereAllBitsSet(Vector256.GreaterThanOrEqual(earlier[1], deadFrom));
            upTo[i + 1] = total += upTo[free] * (rate * weights[i]);
            if (total > BeatLattice.Huge)
            {
                (logScale, total) = (logScale + Math.Log(BeatLattice.Huge), total / BeatLattice.Huge);
                foreach (ref double live in upTo[free..(i + 2)])
                {
                    live /= BeatLattice.Huge;
                }
            }
        }

        return Math.Max(0, logScale + Math.Log(total) - (perSecond * usableS));
    }
}
