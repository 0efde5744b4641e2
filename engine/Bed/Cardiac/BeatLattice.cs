using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Cardiac;

/// <summary>A place where a beat may be.</summary>
/// <param name="Sample">Its position in the window, with a fraction.</param>
/// <param name="Weight">The likelihood of a beat there against none, integrated over the peak in seconds.</param>
/// <param name="Breath">The value and slope of the breathing there.</param>
internal readonly record struct Candidate(double Sample, double Weight, Vector2 Breath = default);

/// <summary>
/// Weighs every way of choosing beats among candidates, by the forward-backward algorithm over pairs of them. Log intervals follow
/// a first-order autoregression, driven by the breath, with Student's t errors, so that premature beats are possible. A run may stop
/// and start anywhere.
/// </summary>
internal sealed class BeatLattice(double shortestS, double longestS)
{
    /// <summary>A window of clear beats is too likely for a double, so sums are divided by this whenever they pass it.</summary>
    public const double Huge = 1e100;

    private const double RestartsPerS = 3e-4;
    private const double FirstScatter = 0.15;
    private const double Negligible = 1e-4;
    private const int StepsPerSample = 8;
    private const int Lanes = 8;

    private static readonly double[] LogSeconds =
    [
        .. Enumerable
            .Range(0, (int)(3 * CardiacWindow.RateHz * StepsPerSample))
            .Select(step => Math.Log((step + 0.5) / (StepsPerSample * CardiacWindow.RateHz))),
    ];

    private Link[] links = new Link[4096];

    // Beside each link: its share of the ways of reaching its end, the logarithm of its length over the usual one, and the probability
    // handed back by later links. A node's links are padded with zero shares to whole vectors.
    private float[] shares = new float[4096];
    private float[] deviations = new float[4096];
    private float[] handedBack = new float[4096];
    private Node[] nodes = new Node[512];
    private int count;

    /// <summary>The log-likelihood of all runs of beats together, against there being none.</summary>
    public double Evidence { get; private set; }

    /// <summary>The rhythm that the result implies.</summary>
    public Rhythm Fitted { get; private set; }

    /// <summary>The probability that a candidate is a beat.</summary>
    public double Probability(int candidate) => nodes[candidate].Probability;

    /// <summary>The intervals that may end at a candidate.</summary>
    public Span<Link> LinksTo(int candidate) => links.AsSpan(nodes[candidate].FirstLink, nodes[candidate].Links);

    public void Solve(ReadOnlySpan<Candidate> candidates, Rhythm rhythm)
    {
        Forward(candidates, rhythm);
        Backward(rhythm);
    }

    // Student's t with three degrees of freedom is its height times the square of spread / (spread + error²).
    private static double Height(double scatter) => 0.3676 / scatter;

    private static double Spread(double scatter) => 3 * scatter * scatter;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double FirstDensity(double deviation)
    {
        double robust = Spread(FirstScatter) / (Spread(FirstScatter) + (deviation * deviation));
        return Height(FirstScatter) * robust * robust;
    }

    private void Forward(ReadOnlySpan<Candidate> candidates, Rhythm rhythm)
    {
        count = candidates.Length;
        nodes = nodes.Length > count ? nodes : new Node[2 * count];
        double shortest = Math.Max(shortestS, 0.55 * rhythm.PeriodS) * CardiacWindow.RateHz;
        double longest = Math.Min(longestS, 1.6 * rhythm.PeriodS) * CardiacWindow.RateHz;
        double logPeriod = Math.Log(rhythm.PeriodS);
        double stopped = 1;
        Evidence = 0;
        for (int to = 0, earliest = 0, made = 0; to < count; made += (nodes[to++].Links + Lanes - 1) / Lanes * Lanes)
        {
            while (candidates[to].Sample - candidates[earliest].Sample > longest)
            {
                earliest++;
            }

            if (made + to - earliest + Lanes > links.Length)
            {
                Array.Resize(ref links, 2 * (made + to + Lanes));
                Array.Resize(ref shares, links.Length);
                Array.Resize(ref deviations, links.Length);
                Array.Resize(ref handedBack, links.Length);
            }

            ref var node = ref nodes[to];
            node = new Node
            {
                Earlier = earliest,
                FirstLink = made,
                Start = RestartsPerS * (earliest > 0 ? nodes[earliest - 1].Stopped : Math.Exp(-Evidence)),
            };
            (node.Breath, node.Push) = (candidates[to].Breath, rhythm.Push(candidates[to].Breath));
            node.Likelihood = Reach(ref node, candidates[..(to + 1)], shortest, logPeriod, rhythm) * candidates[to].Weight;
            double ending = node.Likelihood * (1 - node.Start);
            node.Stopped = stopped += ending;
            node.EndShare = node.Likelihood / stopped;
            node.KeptShare = 1 - (ending / stopped);
            if (stopped > Huge)
            {
                foreach (ref var live in nodes.AsSpan(Math.Max(0, earliest - 1)..(to + 1)))
                {
                    live.Likelihood /= Huge;
                    live.Stopped /= Huge;
                }

                stopped /= Huge;
                Evidence += Math.Log(Huge);
            }
        }

        Evidence += Math.Log(stopped);
    }

    // Links the last candidate to those before, as shares of all the ways of reaching it, and gives their total.
    private double Reach(ref Node node, ReadOnlySpan<Candidate> candidates, double shortest, double logPeriod, Rhythm rhythm)
    {
        var (earlier, all, forward, lengths) = (nodes, links, shares, deviations);
        var (sample, spread, height) = (candidates[^1].Sample, Vector256.Create((float)Spread(rhythm.Scatter)), Height(rhythm.Scatter));
        var memory = Vector256.Create((float)rhythm.Memory);
        double total = node.Start + double.Epsilon;
        int made = node.FirstLink;
        for (int from = node.Earlier; sample - candidates[from].Sample is var samples && samples >= shortest; from++, made++)
        {
            ref readonly var source = ref earlier[from];
            double deviation = LogSeconds[double.ConvertToIntegerNative<int>(samples * StepsPerSample)] - logPeriod;
            var sums = Vector256<float>.Zero;
            for (int at = source.FirstLink; at < source.FirstLink + source.Links; at += Lanes)
            {
                var errors = Vector256.Create((float)deviation - source.Push) - (memory * Vector256.Create(lengths, at));
                var robust = spread / (spread + (errors * errors));
                sums += Vector256.Create(forward, at) * robust * robust;
            }

            ref var link = ref all[made];
            link.From = from;
            link.IntervalS = samples * (1 / CardiacWindow.RateHz);
            link.Density = (Vectors.Sum(sums) * height) + (source.Start * FirstDensity(deviation));
            total += link.Probability = link.Density * source.Likelihood / link.IntervalS;
            lengths[made] = (float)deviation;
        }

        node.Start /= total;
        int kept = node.FirstLink;
        for (int at = kept; at < made; at++)
        {
            double share = all[at].Probability / total;
            (all[kept], forward[kept], lengths[kept]) = (all[at], (float)share, lengths[at]);
            kept += share > Negligible ? 1 : 0;
        }

        Vector256<float>.Zero.CopyTo(forward, kept);
        node.Links = kept - node.FirstLink;
        return total;
    }

    // Walks back, sharing each link's probability among the ways of reaching it, and fits the rhythm on the way.
    private void Backward(Rhythm rhythm)
    {
        var (spread, memory) = (Vector256.Create((float)Spread(rhythm.Scatter)), Vector256.Create((float)rhythm.Memory));
        var (forward, lengths, back) = (shares, deviations, handedBack);
        Array.Clear(back, 0, count == 0 ? 0 : nodes[count - 1].FirstLink + nodes[count - 1].Links);
        double stopped = 1;
        (double Weight, double Deviations) all = default;
        RhythmFit fit = default;
        for (int to = count - 1; to >= 0; to--)
        {
            ref var node = ref nodes[to];
            stopped += node.Restarted;
            double endsHere = stopped * node.EndShare;
            stopped *= node.KeptShare;
            if (node.Earlier > 0)
            {
                nodes[node.Earlier - 1].Restarted += node.Probability;
            }

            for (int own = node.FirstLink; own < node.FirstLink + node.Links; own++)
            {
                ref var link = ref links[own];
                node.Probability += link.Probability = back[own] + (endsHere * forward[own]);
                if (link.Probability < Negligible)
                {
                    continue;
                }

                ref var source = ref nodes[link.From];
                var (deviation, share) = (lengths[own], link.Probability / link.Density);
                all = (all.Weight + link.Probability, all.Deviations + (link.Probability * deviation));
                source.Probability += share * source.Start * FirstDensity(deviation);
                for (int at = source.FirstLink; at < source.FirstLink + source.Links; at += Lanes)
                {
                    var before = Vector256.Create(lengths, at);
                    var errors = Vector256.Create(deviation - source.Push) - (memory * before);
                    var robust = spread / (spread + (errors * errors));
                    var probabilities = (float)(share * Height(rhythm.Scatter)) * Vector256.Create(forward, at) * robust * robust;
                    (Vector256.Create(back, at) + probabilities).CopyTo(back, at);
                    fit.Add(deviation, source.Breath, before, errors, probabilities, robust);
                }
            }
        }

        Fitted = fit.At(rhythm.PeriodS * Math.Exp(all.Deviations / all.Weight)) ?? rhythm;
    }

    /// <summary>An interval between two candidates.</summary>
    internal struct Link
    {
        public int From;
        public double IntervalS;

        /// <summary>That both are beats with none between.</summary>
        public double Probability;

        /// <summary>How likely its length is, over the ways of reaching its start.</summary>
        public double Density;
    }

    private struct Node
    {
        /// <summary>How many candidates lie too far back to be the beat before, so that a run ending there has stopped.</summary>
        public int Earlier;
        public int FirstLink;
        public int Links;
        public Vector2 Breath;

        /// <summary>What the breath adds to the logarithm of an interval that starts here.</summary>
        public float Push;

        /// <summary>Of all ways of having a beat here.</summary>
        public double Likelihood;

        /// <summary>The likelihood that every run so far has ended.</summary>
        public double Stopped;

        /// <summary>The share of the ways of reaching it in which a run starts here.</summary>
        public double Start;
        public double EndShare;
        public double KeptShare;
        public double Restarted;
        public double Probability;
    }
}
