using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Floats = System.Runtime.Intrinsics.Vector256<float>;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>A place where a beat may be.</summary>
/// <param name="Sample">Its position in the window, with a fraction.</param>
/// <param name="Weight">The likelihood of a beat there against none, integrated over the peak in seconds.</param>
/// <param name="Breath">The value and slope of the breathing there.</param>
internal readonly record struct Candidate(double Sample, double Weight, Vector2 Breath = default);

/// <summary>
/// Weighs every way of choosing beats among candidates, by the forward-backward algorithm over pairs of them. Log intervals follow
/// a first-order autoregression, driven by the breath, with Student's t errors, so that premature beats are possible. A run may stop
/// and start anywhere. A link joins a source to a later candidate, and eight neighbouring sources are weighed at once.
/// </summary>
internal sealed class BeatLattice(double shortestS, double longestS)
{
    /// <summary>
    /// The likelihood of a window of clear beats would overflow a double, so sums are divided by this whenever they pass it.
    /// </summary>
    public const double Huge = 1e100;

    private const double RestartsPerS = 3e-4;
    private const float FirstScatter = 0.15f;
    private const float Negligible = 1e-4f;
    private const int Lanes = 8;

    private Node[] nodes = [];
    private int count;

    // For each candidate, after a vector of padding. Likelihoods are of all ways of having a beat there.
    private double[] likelihoods = [];

    // Rows with a cell for each candidate, after a vector of padding: those of Row, then those of LinkRow for each of its links in turn.
    private float[] table = [];
    private nuint stride;

    // For each link, in order of their sources and padded in front to whole vectors.
    private Floats[] deviations = [];
    private Floats[] densities = [];
    private Floats[] probabilities = [];

    private enum Row
    {
        Sample,
        Links,
        BreathValue,
        BreathSlope,

        /// <summary>What the breath adds to the logarithm of an interval that starts here.</summary>
        Push,

        /// <summary>The share of the ways of reaching it in which a run starts here.</summary>
        StartShare,

        /// <summary>The probability that a run starts here.</summary>
        Started,
        Count,
    }

    private enum LinkRow
    {
        /// <summary>The link's share of the likelihood of all paths to its end beat.</summary>
        Share,

        /// <summary>The logarithm of its length over the usual one.</summary>
        Deviation,

        /// <summary>The probability that later links hand back.</summary>
        HandedBack,
        Count,
    }

    /// <summary>The log-likelihood of all runs of beats together, against there being none.</summary>
    public double Evidence { get; private set; }

    /// <summary>The rhythm that the result implies.</summary>
    public Rhythm Fitted { get; private set; }

    /// <summary>The probability that a candidate is a beat.</summary>
    public double Probability(int candidate) => nodes[candidate].Probability;

    /// <summary>For each candidate from <paramref name="firstSource"/> on, the probability that it is the beat before this one.</summary>
    public ReadOnlySpan<float> LinksTo(int candidate, out int firstSource)
    {
        firstSource = nodes[candidate].FirstSource;
        return Links(probabilities, nodes[candidate]);
    }

    public void Solve(ReadOnlySpan<Candidate> candidates, Rhythm rhythm)
    {
        Weigh(candidates, rhythm);
        Backward(rhythm);
    }

    /// <summary>Finds only the <see cref="Evidence"/>, which is half the work.</summary>
    public double Weigh(ReadOnlySpan<Candidate> candidates, Rhythm rhythm)
    {
        BuildTable(candidates, rhythm);
        Forward(candidates, rhythm);
        return Evidence;
    }

    // Student's t with three degrees of freedom, whose peak is 2 / (π √3), is its height times the square of spread / (spread + error²).
    private static float Height(double scatter) => (float)(0.3676 / scatter);

    private static float Spread(double scatter) => (float)(3 * scatter * scatter);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Floats Robust(Floats errors, Floats spread) => spread / (spread + (errors * errors));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Floats FirstDensity(Floats deviation)
    {
        var robust = Robust(deviation, Vector256.Create(Spread(FirstScatter)));
        return Height(FirstScatter) * robust * robust;
    }

    // The series of artanh, which is within 0.0001 for the ratios that a link can have.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Floats LogRatio(Floats one, Floats other)
    {
        var ratio = (one - other) / (one + other);
        var square = ratio * ratio;
        return ratio * (Vector256.Create(2f) + (square * (Vector256.Create(2f / 3) + (square * 0.42f))));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<float> Links(Floats[] values, in Node node) =>
        MemoryMarshal.Cast<Floats, float>(values.AsSpan(node.FirstVector, node.Vectors))[^node.Links..];

    // BuildTable sizes the table for every row and source that a pass can ask for, so the rows go without bounds checks.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref float Cell(int candidate, Row row) => ref Unsafe.Add(ref table[candidate + Lanes], (nuint)row * stride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Floats Eight(int firstSource, Row row) => Vector256.LoadUnsafe(ref Cell(firstSource, row));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BuildTable(ReadOnlySpan<Candidate> candidates, Rhythm rhythm)
    {
        count = candidates.Length;
        if (nodes.Length <= count)
        {
            (nodes, likelihoods) = (new Node[(2 * count) + 1], new double[(2 * count) + Lanes]);
        }

        double shortest = Math.Max(shortestS, rhythm.ShortestS) * CardiacWindow.RateHz;
        double longest = Math.Min(longestS, rhythm.LongestS) * CardiacWindow.RateHz;
        int vectors = 0;
        int maxLinks = 0;
        for (int to = 0, first = 0, end = 0; to < count; vectors += nodes[to++].Vectors)
        {
            while (candidates[to].Sample - candidates[first].Sample > longest)
            {
                first++;
            }

            while (candidates[to].Sample - candidates[end].Sample >= shortest)
            {
                end++;
            }

            nodes[to] = new Node(first, Math.Max(0, end - first), vectors);
            maxLinks = Math.Max(maxLinks, end - first);
        }

        if (densities.Length < vectors)
        {
            (deviations, densities, probabilities) = (new Floats[2 * vectors], new Floats[2 * vectors], new Floats[2 * vectors]);
        }

        stride = (nuint)(count + Lanes);
        int cells = (count + Lanes) * ((int)Row.Count + ((int)LinkRow.Count * (maxLinks + 1)));
        table = table.Length < cells ? new float[2 * cells] : table;
        Array.Clear(table, 0, cells);
        for (int i = 0; i < count; i++)
        {
            Cell(i, Row.Sample) = (float)candidates[i].Sample;
            Cell(i, Row.Links) = nodes[i].Links;
            Cell(i, Row.BreathValue) = candidates[i].Breath.X;
            Cell(i, Row.BreathSlope) = candidates[i].Breath.Y;
            Cell(i, Row.Push) = rhythm.Push(candidates[i].Breath);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(ReadOnlySpan<Candidate> candidates, Rhythm rhythm)
    {
        double stopped = 1;
        double neverStarted = 1;
        Evidence = 0;
        for (int to = 0; to < count; to++)
        {
            ref var node = ref nodes[to];
            double start = RestartsPerS * (node.FirstSource > 0 ? nodes[node.FirstSource - 1].Stopped : neverStarted);
            double linked = WeighLinks(node, Cell(to, Row.Sample), rhythm);
            Share(to, start, 1 / (start + linked + 1e-300));
            double likelihood = likelihoods[to + Lanes] = (start + linked) * candidates[to].Weight;
            double before = stopped;
            node.Stopped = stopped += linked * candidates[to].Weight;
            node.EndShare = likelihood / stopped;
            node.KeptShare = before / stopped;
            if (stopped > Huge)
            {
                for (int live = Math.Max(0, node.FirstSource - 1); live <= to; live++)
                {
                    likelihoods[live + Lanes] /= Huge;
                    nodes[live].Stopped /= Huge;
                }

                (stopped, neverStarted) = (stopped / Huge, neverStarted / Huge);
                Evidence += Math.Log(Huge);
            }
        }

        Evidence += Math.Log(stopped);
    }

    // Finds how likely the length of each link is, over the ways of reaching its source, and gives the likelihood of them all.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double WeighLinks(in Node node, float sample, in Rhythm rhythm)
    {
        var spread = Vector256.Create(Spread(rhythm.Scatter));
        var memory = Vector256.Create((float)rhythm.Memory);
        var total = Vector256<double>.Zero;
        nuint row = stride;
        for (int at = node.FirstVector, first = node.FirstLane; at < node.FirstVector + node.Vectors; at++, first += Lanes)
        {
            var isLink = Vector256.GreaterThanOrEqual(Vector256<int>.Indices, Vector256.Create(node.FirstSource - first)).AsSingle();
            var lengths = Vector256.Create(sample) - Eight(first, Row.Sample);
            var deviation = deviations[at] = LogRatio(lengths, Vector256.Create((float)(rhythm.PeriodS * CardiacWindow.RateHz)));
            var unexplained = deviation - Eight(first, Row.Push);
            var sums = Floats.Zero;
            ref float link = ref Cell(first, Row.Count);
            for (var left = Eight(first, Row.Links) & isLink; Vector256.GreaterThanAny(left, Floats.Zero); left -= Floats.One)
            {
                var robust = Robust(unexplained - (memory * Vector256.LoadUnsafe(ref link, (nuint)LinkRow.Deviation * row)), spread);
                sums += Vector256.LoadUnsafe(ref link) * robust * robust;
                link = ref Unsafe.Add(ref link, (nuint)LinkRow.Count * row);
            }

            var density = densities[at] = (sums * Height(rhythm.Scatter)) + (Eight(first, Row.StartShare) * FirstDensity(deviation));
            var (lower, upper) = Likelihoods(probabilities[at] = (density * (float)CardiacWindow.RateHz / lengths) & isLink, first);
            total += lower + upper;
        }

        return total[0] + total[1] + (total[2] + total[3]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (Vector256<double> Lower, Vector256<double> Upper) Likelihoods(Floats perSecond, int firstSource)
    {
        ref double sources = ref likelihoods[firstSource + Lanes];
        return (
            Vector256.WidenLower(perSecond) * Vector256.LoadUnsafe(ref sources),
            Vector256.WidenUpper(perSecond) * Vector256.LoadUnsafe(ref sources, Lanes / 2)
        );
    }

    // Files a candidate's links as shares of all the ways of reaching it. Tiny shares become 0, as subnormal ones would be slow.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Share(int to, double start, double scale)
    {
        ref readonly var node = ref nodes[to];
        for (int at = node.FirstVector, first = node.FirstLane; at < node.FirstVector + node.Vectors; at++, first += Lanes)
        {
            var (lower, upper) = Likelihoods(probabilities[at], first);
            var shares = Vector256.Narrow(lower * scale, upper * scale);
            probabilities[at] = shares & Vector256.GreaterThan(shares, Vector256.Create(Negligible));
        }

        Cell(to, Row.StartShare) = (float)double.MaxNative(1e-20, start * scale);
        var own = Links(probabilities, node);
        var lengths = Links(deviations, node);
        ref float link = ref Cell(to, Row.Count);
        for (int i = 0; i < own.Length; i++, link = ref Unsafe.Add(ref link, (nuint)LinkRow.Count * stride))
        {
            link = own[i];
            Unsafe.Add(ref link, (nuint)LinkRow.Deviation * stride) = lengths[i];
        }
    }

    // Walks back, turning each link's share into its probability, and fits the rhythm on the way.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Backward(Rhythm rhythm)
    {
        double stopped = 1;
        RhythmFit fit = default;
        for (int to = count - 1; to >= 0; to--)
        {
            ref var node = ref nodes[to];
            stopped += node.Restarted;
            double endsHere = stopped * node.EndShare;
            stopped *= node.KeptShare;
            double probability = Cell(to, Row.Started);
            if (node.FirstSource > 0)
            {
                nodes[node.FirstSource - 1].Restarted += probability;
            }

            ref float link = ref Unsafe.Add(ref Cell(to, Row.Count), (nuint)LinkRow.HandedBack * stride);
            foreach (ref float own in Links(probabilities, node))
            {
                double both = link + (endsHere * own);
                own = (float)both;
                probability += both;
                link = ref Unsafe.Add(ref link, (nuint)LinkRow.Count * stride);
            }

            node.Probability = probability;
            for (int vector = 0; vector < node.Vectors && probability > Negligible; vector++)
            {
                HandBack(node.FirstVector + vector, node.FirstLane + (vector * Lanes), rhythm, ref fit);
            }
        }

        Fitted = fit.From(rhythm.PeriodS) ?? rhythm;
    }

    // Shares the probability of eight links among the ways of reaching their sources.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void HandBack(int at, int first, in Rhythm rhythm, ref RhythmFit fit)
    {
        var counts = Vector256.GreaterThanOrEqual(probabilities[at], Vector256.Create(Negligible));
        var deviation = deviations[at] & counts;
        var probability = probabilities[at] & counts;
        var share = (probability / densities[at]) & counts;
        (Eight(first, Row.Started) + (share * Eight(first, Row.StartShare) * FirstDensity(deviation))).StoreUnsafe(
            ref Cell(first, Row.Started)
        );
        var spread = Vector256.Create(Spread(rhythm.Scatter));
        var memory = Vector256.Create((float)rhythm.Memory);
        var unexplained = deviation - Eight(first, Row.Push);
        share *= Height(rhythm.Scatter);
        RhythmFit.Pairs pairs = default;
        nuint row = stride;
        ref float link = ref Cell(first, Row.Count);
        for (var left = Eight(first, Row.Links) & counts; Vector256.GreaterThanAny(left, Floats.Zero); left -= Floats.One)
        {
            var before = Vector256.LoadUnsafe(ref link, (nuint)LinkRow.Deviation * row);
            var errors = unexplained - (memory * before);
            var robust = Robust(errors, spread);
            var both = share * Vector256.LoadUnsafe(ref link) * robust * robust;
            (Vector256.LoadUnsafe(ref link, (nuint)LinkRow.HandedBack * row) + both).StoreUnsafe(ref link, (nuint)LinkRow.HandedBack * row);
            pairs.Add(before, errors, both, robust);
            link = ref Unsafe.Add(ref link, (nuint)LinkRow.Count * row);
        }

        fit.Add(probability, deviation, Eight(first, Row.BreathValue), Eight(first, Row.BreathSlope), pairs);
    }

    /// <param name="FirstSource">Earlier candidates lie too far back to be the beat before, so a run that ends there has stopped.</param>
    /// <param name="Links">How many sources it has.</param>
    /// <param name="FirstVector">Where its links are kept.</param>
    private record struct Node(int FirstSource, int Links, int FirstVector)
    {
        /// <summary>The likelihood that every run so far has ended.</summary>
        public double Stopped;
        public double EndShare;
        public double KeptShare;
        public double Restarted;
        public double Probability;

        public readonly int Vectors => (Links + Lanes - 1) >>> 3;

        /// <summary>The source of its first lane, which may be padding.</summary>
        public readonly int FirstLane => FirstSource + Links - (Vectors * Lanes);
    }
}
