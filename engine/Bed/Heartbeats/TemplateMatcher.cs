using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>Finds the beats that a template gives in a window, and averages them: the two steps of expectation-maximisation.</summary>
internal sealed class TemplateMatcher(CardiacWindow window, BedDetector options)
{
    /// <summary>A template spans this many samples either side of its middle.</summary>
    public const int HalfLengthSamples = SavedTemplate.Length / 2;
    public const int ShapeLength = 2 * HalfLengthSamples;

    private const float Negligible = 0.03f;

    // The lattice weighs only the candidates to which the sieve gives this probability: in a match, and in a trial of a template
    // or a rhythm. Five times the second costs a poor sensor over a point of coverage in its first minutes.
    private const float InAMatch = 0.0005f;
    private const float InATrial = 0.02f;

    // The sieve's answer holds for periods whose logarithms lie this near. Its evidence is seldom this far under the lattice's.
    private const double SieveHoldsWithin = 0.04;
    private const double MostOverRough = 15;

    // Single intervals run longer than the slowest mean.
    private const double PausePerSlowest = 1.25;

    // A template reaches this share of a period either side of its middle, and fades from the second share of that on.
    private const double ReachShare = 0.55;
    private const double FadeFromShare = 0.75;

    // Counts as this many beats of zeros, so that a template of few beats stays small.
    private const float PriorBeats = 0.5f;

    // A beat that shows this much more strongly across the bed is the other sleeper's.
    private const double CrossTalkRatio = 1.25;
    private const int CrossTalkRadiusSamples = 30;

    private readonly CandidateFinder finder = new(window);
    private readonly BeatSieve sieve = new(60 / options.MaxHeartRateBpm, PausePerSlowest * 60 / options.MinHeartRateBpm);
    private readonly BeatLattice lattice = new(60 / options.MaxHeartRateBpm, PausePerSlowest * 60 / options.MinHeartRateBpm);
    private readonly RumbleSurrogate surrogate = new(window);
    private readonly Candidate[] candidates = new Candidate[CardiacWindow.HalfLength / 2];
    private readonly float[] probabilities = new float[(CardiacWindow.HalfLength / 2) + Singles.Lanes];
    private readonly List<ProbableBeat> beats = [];
    private readonly List<ProbableInterval> intervals = [];
    private int count;

    // What the candidates that were sifted out would have added to the evidence.
    private double siftedEvidence;

    public Match Match(float[] shape, Rhythm rhythm)
    {
        Find(shape, rhythm);
        return Exact(shape, rhythm);
    }

    /// <summary>The same, but a rough match first moves the rhythm, as the caller says, toward the one that the window shows.</summary>
    public Match Match(float[] shape, Rhythm rhythm, Func<Rhythm, Rhythm> toward)
    {
        Find(shape, rhythm);
        lattice.Solve(Worthwhile(InATrial), rhythm);
        var moved = toward(lattice.Fitted);
        if (Math.Abs(Math.Log(moved.PeriodS / rhythm.PeriodS)) > SieveHoldsWithin)
        {
            Sift(moved);
        }

        return Exact(shape, moved);
    }

    /// <summary>A rougher match, without its regularity, which is enough to improve a template or to rank it.</summary>
    public Match Guess(float[] shape, Rhythm rhythm)
    {
        Find(shape, rhythm);
        return Solve(shape, rhythm, InATrial);
    }

    /// <summary>
    /// The last match, or a better one whose rate sweeps freely, as it does at an arousal. It must also do better against knocks at
    /// random, or a loose rhythm would win by counting noise.
    /// </summary>
    public Match OrSweeping(Match settled, Rhythm usual)
    {
        const double clearlyRegular = 35;
        const double cost = 3;
        var rhythm = usual.Sweeping(settled.Rhythm.PeriodS);
        return
            settled.Regularity <= clearlyRegular
            && Weigh(rhythm) > settled.Evidence + cost
            && Exact(settled.Shape, rhythm) is var match
            && match.Regularity > settled.Regularity
            ? match
            : settled;
    }

    /// <summary>The template that best explains some beats, one period long, with its middle this many samples after theirs.</summary>
    public float[] Estimate(ReadOnlySpan<ProbableBeat> found, double periodS, int shift = 0)
    {
        float[] shape = BeatSums.Of(window.Weighted, found, shift, HalfLengthSamples);
        Span<float> weights = stackalloc float[2 * Singles.Lanes];
        BeatSums.OfWeights(window, found, shift, weights);
        float half = (float)Math.Min(HalfLengthSamples, ReachShare * periodS * CardiacWindow.RateHz);
        var eights = Singles.Of(shape);
        for (int i = 0; i < eights.Length; i++)
        {
            var offCentre = Vector256.Abs(Vector256<float>.Indices + Vector256.Create((float)((i * Singles.Lanes) - HalfLengthSamples)));
            var fade = (Vector256.Create(half) - offCentre) * (float)(1 / ((1 - FadeFromShare) * half));
            eights[i] *= Vector256.ClampNative(fade, default, Vector256<float>.One) / (weights[i] + PriorBeats);
        }

        return shape;
    }

    /// <summary>
    /// Matches a <see cref="RumbleSurrogate"/> of the window too, and caps the evidence at twice the drop that this causes.
    /// </summary>
    public Match WithoutRumble(Match match)
    {
        const double minLossIfDisturbed = 10;
        if (match.Evidence <= 0 || window.HasComb)
        {
            return match;
        }

        finder.Use(match.Shape, match.Rhythm.PeriodS);
        if (surrogate.For(finder.Powers) is not { } signal)
        {
            return match;
        }

        finder.Find(signal);
        if (Rough(match.Rhythm) + MostOverRough < match.Evidence / 2)
        {
            return match;
        }

        double evidence = Math.Min(match.Evidence, 2 * (match.Evidence - Math.Max(0, Weigh(match.Rhythm))));
        return match with { Evidence = evidence, IsDisturbed = match.Evidence - evidence > Math.Max(minLossIfDisturbed, evidence) };
    }

    /// <summary>How far from a match's middles the energy of its beats is gathered.</summary>
    public int OffCentre(Match match)
    {
        float[] energy = BeatSums.Of(window.Weighted, match.Beats, 0, 2 * HalfLengthSamples);
        foreach (ref var eight in Singles.Of(energy))
        {
            eight *= eight;
        }

        int half = (int)Math.Min(HalfLengthSamples, 0.5 * match.Rhythm.PeriodS * CardiacWindow.RateHz);
        Span<float> taper = stackalloc float[Singles.Padded(2 * half)];
        Singles.Narrow(Spectrum.Hann(2 * half), taper);
        var (best, most) = (-half, float.NegativeInfinity);
        for (int shift = -half; shift < half; shift++)
        {
            if (Singles.Dot(taper, energy.AsSpan((2 * HalfLengthSamples) + shift - half)) is var gathered && gathered > most)
            {
                (best, most) = (shift, gathered);
            }
        }

        return best;
    }

    private void Find(float[] shape, Rhythm rhythm)
    {
        finder.Use(shape, rhythm.PeriodS);
        finder.Find(window.HalfWeighted);
        Sift(rhythm);
    }

    private void Sift(Rhythm rhythm)
    {
        sieve.Solve(finder.Samples, finder.Weights, rhythm, probabilities);
        probabilities.AsSpan(finder.Samples.Length, Singles.Lanes).Clear();
    }

    private ReadOnlySpan<Candidate> Worthwhile(float worthwhile)
    {
        var samples = finder.Samples;
        var weights = finder.Weights;
        var (dropped, least) = (Vector256<float>.Zero, Vector256.Create(worthwhile));
        count = 0;
        for (int first = 0; first < samples.Length; first += Singles.Lanes)
        {
            var eight = Vector256.Create(probabilities, first);
            dropped += eight & Vector256.LessThanOrEqual(eight, least);
            for (uint kept = Vector256.GreaterThan(eight, least).ExtractMostSignificantBits(); kept != 0; kept &= kept - 1)
            {
                int i = first + BitOperations.TrailingZeroCount(kept);
                candidates[count++] = new Candidate(samples[i], weights[i], window.BreathAt(samples[i]));
            }
        }

        siftedEvidence = Singles.Sum(dropped);
        return candidates.AsSpan(0, count);
    }

    private double Rough(Rhythm rhythm) => sieve.Weigh(finder.Samples, finder.Weights, rhythm) - finder.NoiseCost;

    private double Weigh(Rhythm rhythm)
    {
        Sift(rhythm);
        return lattice.Weigh(Worthwhile(InATrial), rhythm) + siftedEvidence - finder.NoiseCost;
    }

    private Match Exact(float[] shape, Rhythm rhythm)
    {
        var match = Solve(shape, rhythm, InAMatch);
        double ofKnocks = RandomKnocks.Evidence(finder, match.Rhythm.PeriodS, window.UsableS);
        return match with { Regularity = lattice.Evidence + siftedEvidence - ofKnocks };
    }

    private Match Solve(float[] shape, Rhythm rhythm, float worthwhile)
    {
        lattice.Solve(Worthwhile(worthwhile), rhythm);
        beats.Clear();
        intervals.Clear();
        for (int i = 0; i < count; i++)
        {
            if (lattice.Probability(i) > Negligible)
            {
                beats.Add(new ProbableBeat(candidates[i].Sample, (float)lattice.Probability(i)));
                var links = lattice.LinksTo(i, out int firstSource);
                for (int link = 0; link < links.Length; link++)
                {
                    if (links[link] > Negligible)
                    {
                        float intervalS = (candidates[i].Sample - candidates[firstSource + link].Sample) / (float)CardiacWindow.RateHz;
                        intervals.Add(new ProbableInterval(candidates[i].Sample, links[link], intervalS));
                    }
                }
            }
        }

        double EnergyIn(float[] side) => Singles.Energy(BeatSums.Of(side, CollectionsMarshal.AsSpan(beats), 0, CrossTalkRadiusSamples));
        return new Match(shape, lattice.Fitted, lattice.Evidence + siftedEvidence - finder.NoiseCost, [.. beats], [.. intervals])
        {
            TimingSdS = finder.TimingSdS,
            IsCrossTalk = EnergyIn(window.Other) > CrossTalkRatio * CrossTalkRatio * EnergyIn(window.Own),
        };
    }
}
