using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;
using Floats = System.Runtime.Intrinsics.Vector256<float>;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>
/// Weighs every way of choosing beats among candidates, by the forward-backward algorithm over pairs of them. Log intervals follow
/// a first-order autoregression, driven by the breath, with Student's t errors. A run may stop and start anywhere. The eight links that
/// may come before one are weighed at once.
/// </summary>
internal sealed class BeatLattice(double shortestS, double longestS)
{
    /// <summary>
    /// The likelihood of a window of clear beats would overflow a double, so sums are divided by this whenever they pass it.
    /// </summary>
    public const double Huge = 1e100;

    public const double RestartsPerS = 3e-4;
    private const float Negligible = 1e-4f;

    // Subnormal shares would be slow.
    private const double TinyShare = 1e-20;

    private static readonly IntervalDensity OfAFirstInterval = new(0.15);

    private readonly BeatLinks links = new();
    private Node[] nodes = [];
    private int count;

    // For each link. The likelihood is of all paths that end with it, and the reach that of those before it, times its density.
    private float[] deviations = [];
    private float[] unexplained = [];
    private float[] firstDensities = [];
    private float[] probabilities = [];
    private float[] pairWeights = [];
    private float[] pairBefores = [];
    private double[] likelihoods = [];
    private double[] reaches = [];

    /// <summary>The log-likelihood of all runs of beats together, against there being none.</summary>
    public double Evidence { get; private set; }

    /// <summary>The rhythm that the result implies.</summary>
    public Rhythm Fitted { get; private set; }

    private static ReadOnlySpan<double> Rescalings => [1, 1 / Huge, 1 / (Huge * Huge)];

    /// <summary>The probability that a candidate is a beat.</summary>
    public double Probability(int candidate) => nodes[candidate].Probability;

    /// <summary>For each candidate from <paramref name="firstSource"/> on, the probability that it is the beat before this one.</summary>
    public ReadOnlySpan<float> LinksTo(int candidate, out int firstSource)
    {
        (firstSource, int first, int length) = links.Ending[candidate];
        return probabilities.AsSpan(first, length);
    }

    public void Solve(ReadOnlySpan<Candidate> candidates, Rhythm rhythm)
    {
        Weigh(candidates, rhythm);
        Backward(rhythm);
    }

    /// <summary>Finds only the <see cref="Evidence"/>, which is half the work.</summary>
    public double Weigh(ReadOnlySpan<Candidate> candidates, Rhythm rhythm)
    {
        count = candidates.Length;
        links.Join(candidates, Math.Max(shortestS, rhythm.ShortestS), Math.Min(longestS, rhythm.LongestS));
        Measure(rhythm);
        Forward(candidates, rhythm);
        return Evidence;
    }

    // The arrays have a vector of room past the last link, so they are read unchecked.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T At<T>(T[] values, int index) => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(values), index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Floats FirstLanes(int lanes) => Vector256.LessThan(Vector256<int>.Indices, Vector256.Create(lanes)).AsSingle();

    // What was divided twice no longer counts for anything.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Rescaling(int from, int to) => Rescalings[Math.Min(2, to - from)];

    private void Measure(Rhythm rhythm)
    {
        nodes = nodes.Length < count ? new Node[2 * count] : nodes;
        if (links.LengthsS.Length is var room && room > deviations.Length)
        {
            (deviations, unexplained, firstDensities, probabilities) = (new float[room], new float[room], new float[room], new float[room]);
            (pairWeights, pairBefores, likelihoods, reaches) = (new float[room], new float[room], new double[room], new double[room]);
        }

        for (int link = 0; link < links.Count; link += Singles.Lanes)
        {
            var deviation = IntervalDensity.Deviation(Vector256.Create(links.LengthsS, link), rhythm.PeriodS);
            var (value, slope) = (Vector256.Create(links.BreathValues, link), Vector256.Create(links.BreathSlopes, link));
            var push = (rhythm.Coupling.X * value) + (rhythm.Coupling.Y * slope);
            deviation.CopyTo(deviations, link);
            (deviation - push).CopyTo(unexplained, link);
            OfAFirstInterval.At(deviation).CopyTo(firstDensities, link);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(ReadOnlySpan<Candidate> candidates, Rhythm rhythm)
    {
        var (density, memory) = (new IntervalDensity(rhythm.Scatter), Vector256.Create((float)rhythm.Memory));
        var (ending, lengthsS) = (links.Ending, links.LengthsS);
        var (stopped, scale) = (1.0, 0);
        for (int to = 0; to < candidates.Length; to++)
        {
            var (source, link, length) = ending[to];
            ref var node = ref nodes[to];
            double weight = candidates[to].Weight;
            double earlier = source > 0 ? nodes[source - 1].Stopped * Rescaling(nodes[source - 1].Scale, scale) : Rescaling(0, scale);
            node = new Node { Begun = RestartsPerS * earlier * weight, StoppedBefore = stopped, Scale = scale };
            for (int end = link + length; link < end; link++, source++)
            {
                var (_, before, left) = At(ending, source);
                var sums = Vector256<double>.Zero;
                do
                {
                    var expected = memory * Vector256.LoadUnsafe(ref At(deviations, before));
                    var robust = density.Robust(Vector256.Create(At(unexplained, link)) - expected);
                    var chances = (robust * robust) & FirstLanes(left);
                    ref double paths = ref At(likelihoods, before);
                    sums += (Vector256.WidenLower(chances) * Vector256.LoadUnsafe(ref paths))
                        + (Vector256.WidenUpper(chances) * Vector256.LoadUnsafe(ref paths, Lanes.Count));
                    (before, left) = (before + Singles.Lanes, left - Singles.Lanes);
                } while (left > 0);

                ref var from = ref At(nodes, source);
                double reach = At(reaches, link) = (Vectors.Sum(sums) * density.Height) + (from.Begun * At(firstDensities, link));
                stopped += At(likelihoods, link) = reach * (Rescaling(from.Scale, scale) * weight / At(lengthsS, link));
            }

            node.Stopped = stopped;
            if (stopped > Huge)
            {
                (stopped, scale) = (stopped / Huge, scale + 1);
            }
        }

        Evidence = Math.Log(stopped) + (scale * Math.Log(Huge));
    }

    // Walks back, sharing each link's probability among the ways of reaching its source, and fits the rhythm on the way.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Backward(Rhythm rhythm)
    {
        var (density, memory) = (new IntervalDensity(rhythm.Scatter), Vector256.Create((float)rhythm.Memory));
        var ending = links.Ending;
        int padded = Singles.Padded(links.Count);
        Array.Clear(probabilities, 0, padded);
        Array.Clear(pairWeights, 0, padded);
        Array.Clear(pairBefores, 0, padded);
        RhythmFit.Pairs pairs = default;
        double stopped = 1;
        for (int to = count - 1; to >= 0; to--)
        {
            var (source, link, length) = ending[to];
            ref var node = ref nodes[to];
            double endsPerLikelihood = (stopped + node.Restarted) * (1 / node.Stopped);
            stopped = endsPerLikelihood * node.StoppedBefore;

            // So far its probability is that of a run starting here.
            double total = node.Probability;
            nodes[Math.Max(0, source - 1)].Restarted += source > 0 ? total : 0;
            for (int end = link + length; link < end; link++, source++)
            {
                double probability = At(probabilities, link) + (endsPerLikelihood * At(likelihoods, link));
                At(probabilities, link) = (float)probability;
                total += probability;
                if (probability < Negligible)
                {
                    continue;
                }

                double share = probability / At(reaches, link);
                At(nodes, source).Probability += share * At(nodes, source).Begun * At(firstDensities, link);
                var (_, before, left) = At(ending, source);
                var (weights, befores, scale) = (Floats.Zero, Floats.Zero, Vector256.Create(share * density.Height));
                do
                {
                    var earlier = Vector256.LoadUnsafe(ref At(deviations, before));
                    var errors = Vector256.Create(At(unexplained, link)) - (memory * earlier);
                    var robust = density.Robust(errors);
                    var both = (Shares(ref At(likelihoods, before), scale) * (robust * robust)) & FirstLanes(left);
                    (Vector256.LoadUnsafe(ref At(probabilities, before)) + both).StoreUnsafe(ref At(probabilities, before));
                    pairs.Add(earlier, errors, both, robust);
                    (weights, befores) = (weights + (both * robust), befores + (both * robust * earlier));
                    (before, left) = (before + Singles.Lanes, left - Singles.Lanes);
                } while (left > 0);

                var sums = Singles.Sums(weights, befores, weights, befores);
                (At(pairWeights, link), At(pairBefores, link)) = (sums[0], sums[1]);
            }

            node.Probability = total;
        }

        Fitted = Fit(pairs).From(rhythm.PeriodS) ?? rhythm;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Floats Shares(ref double paths, Vector256<double> scale) =>
        Vector256.Narrow(
            Vector256.MaxNative(Vector256.LoadUnsafe(ref paths) * scale, Vector256.Create(TinyShare)),
            Vector256.MaxNative(Vector256.LoadUnsafe(ref paths, Lanes.Count) * scale, Vector256.Create(TinyShare))
        );

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private RhythmFit Fit(RhythmFit.Pairs pairs)
    {
        var fit = new RhythmFit(pairs);
        for (int link = 0; link < links.Count; link += Singles.Lanes)
        {
            var probability = Vector256.Create(probabilities, link);
            fit.Add(
                probability & Vector256.GreaterThanOrEqual(probability, Vector256.Create(Negligible)),
                Vector256.Create(deviations, link),
                (Vector256.Create(links.BreathValues, link), Vector256.Create(links.BreathSlopes, link)),
                Vector256.Create(pairWeights, link),
                Vector256.Create(pairBefores, link)
            );
        }

        return fit;
    }

    private struct Node
    {
        /// <summary>The likelihood of a run starting here.</summary>
        public double Begun;

        /// <summary>The likelihood that every run has ended, before this candidate and with it.</summary>
        public double StoppedBefore;
        public double Stopped;

        /// <summary>How often those, and the likelihoods of its links, have been divided by <see cref="Huge"/>.</summary>
        public int Scale;

        /// <summary>The probability of a run starting at those candidates that lie just too far ahead for a link.</summary>
        public double Restarted;
        public double Probability;
    }
}
