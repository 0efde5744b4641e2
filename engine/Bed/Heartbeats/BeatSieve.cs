using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>
/// A rough and quick <see cref="BeatLattice"/>, which tells the candidates that the true one need not weigh. It is the forward-backward
/// algorithm too, but intervals have no memory and beats lie on a grid. The shortest interval is eight cells, so eight are weighed at once.
/// </summary>
internal sealed class BeatSieve(double shortestS, double longestS)
{
    private const int Block = 8;

    // The longest interval of any rhythm is under six times its shortest.
    private const int MaxLag = 6 * Block;

    // The spread of intervals is taken to be this much wider than the rhythm says, since the true lattice may find a new one.
    private const double Widening = 1.2;

    private static readonly double[] PowersOfHuge = [1e-300, 1e-200, 1e-100, 1, 1e100, 1e200];

    private readonly double[] densities = new double[MaxLag + Block];
    private readonly Pass forward = new(MaxCells(shortestS));
    private readonly Pass backward = new(MaxCells(shortestS));
    private int lags;

    /// <summary>Gives each candidate's rough probability of being a beat.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(ReadOnlySpan<float> samples, ReadOnlySpan<float> candidates, Rhythm rhythm, Span<float> probabilities)
    {
        var (perSample, cells) = Lay(samples, candidates, rhythm);
        forward.Weights.AsSpan(0, cells).CopyTo(backward.Weights);
        backward.Weights.AsSpan(0, cells).Reverse();
        forward.Start(lags);
        backward.Start(lags);

        // Each block waits for the one before, so the two directions fill each other's gaps.
        for (int block = 0; block < cells / Block; block++)
        {
            forward.Step(block, densities);
            backward.Step(block, densities);
        }

        var (share, scale) = (1 / (BeatLattice.RestartsPerS * forward.Total), forward.Scale);
        for (int i = 0; i < samples.Length; i++)
        {
            int cell = float.ConvertToIntegerNative<int>(samples[i] * perSample);
            int mirror = cells - 1 - cell;
            int power = Math.Clamp(forward.Scales[cell >> 3] + backward.Scales[mirror >> 3] - scale + 3, 0, PowersOfHuge.Length - 1);
            probabilities[i] = (float)(forward.Reached[cell] * share * backward.Reached[mirror] * candidates[i] * PowersOfHuge[power]);
        }
    }

    /// <summary>Only the rough log-likelihood of all runs of beats together, against there being none.</summary>
    public double Weigh(ReadOnlySpan<float> samples, ReadOnlySpan<float> candidates, Rhythm rhythm)
    {
        int cells = Lay(samples, candidates, rhythm).Cells;
        forward.Start(lags);
        for (int block = 0; block < cells / Block; block++)
        {
            forward.Step(block, densities);
        }

        return Math.Log(forward.Total) + (forward.Scale * Math.Log(BeatLattice.Huge));
    }

    private static int MaxCells(double shortestS) => Block * ((int)(CardiacWindow.Length / (CardiacWindow.RateHz * shortestS)) + 2);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (float PerSample, int Cells) Lay(ReadOnlySpan<float> samples, ReadOnlySpan<float> candidates, Rhythm rhythm)
    {
        double cellS = Math.Max(shortestS, rhythm.ShortestS) / Block;
        lags = Math.Min(MaxLag, (int)(Math.Min(longestS, rhythm.LongestS) / cellS) + 1);

        // Rounding both ends to the grid adds a sixth of a cell's square to the variance.
        double fresh = (rhythm.Scatter * rhythm.Scatter) + (rhythm.Coupling.LengthSquared() / 2);
        double variance = fresh / (1 - (rhythm.Memory * rhythm.Memory));
        double scatter = Widening * Math.Sqrt(variance + (cellS * cellS / (6 * rhythm.PeriodS * rhythm.PeriodS)));
        for (int lag = Block; lag <= lags; lag += Singles.Lanes)
        {
            var lengthsS = (Vector256<float>.Indices + Vector256.Create((float)lag)) * (float)cellS;
            var density = new IntervalDensity(scatter).At(IntervalDensity.Deviation(lengthsS, rhythm.PeriodS)) / lengthsS;
            Vector256.WidenLower(density).CopyTo(densities, lag);
            Vector256.WidenUpper(density).CopyTo(densities, lag + Lanes.Count);
        }

        float perSample = (float)(1 / (cellS * CardiacWindow.RateHz));
        var cells = forward.Weights.AsSpan(0, Singles.Padded((int)(CardiacWindow.Length * perSample) + 1));
        cells.Clear();
        for (int i = 0; i < samples.Length; i++)
        {
            cells[float.ConvertToIntegerNative<int>(samples[i] * perSample)] += candidates[i];
        }

        return (perSample, cells.Length);
    }

    /// <summary>A walk through the cells in one direction.</summary>
    private sealed class Pass(int cells)
    {
        private readonly double[] likelihoods = new double[MaxLag + cells];
        private readonly double[] stopped = new double[(2 * MaxLag / Block) + (cells / Block)];
        private int lags;
        private int gap;

        /// <summary>Of each cell's candidates, in the order of the walk.</summary>
        public double[] Weights { get; } = new double[cells];

        /// <summary>For each cell, the likelihood of all ways of coming to it.</summary>
        public double[] Reached { get; } = new double[cells];

        /// <summary>For each block, how often those have been divided by <see cref="BeatLattice.Huge"/>.</summary>
        public int[] Scales { get; } = new int[cells / Block];

        /// <summary>The likelihood of all runs so far.</summary>
        public double Total { get; private set; }

        /// <summary>How often that has been divided by <see cref="BeatLattice.Huge"/>.</summary>
        public int Scale { get; private set; }

        public void Start(int longestLag)
        {
            (lags, gap, Total, Scale) = (longestLag, (longestLag / Block) + 1, 1, 0);
            stopped.AsSpan(0, gap).Fill(1);
            likelihoods.AsSpan(0, MaxLag).Clear();
        }

        // The arrays were sized for any rhythm, so go unchecked.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Step(int block, double[] densities)
        {
            ref double density = ref densities[0];
            ref double here = ref likelihoods[MaxLag + (block * Block)];
            var lower = Vector256.Create(BeatLattice.RestartsPerS * stopped[block]);
            var upper = lower;
            for (nint lag = lags; lag >= Block; lag--)
            {
                var chance = Vector256.Create(Unsafe.Add(ref density, lag));
                lower += chance * Vector256.LoadUnsafe(ref Unsafe.Subtract(ref here, lag));
                upper += chance * Vector256.LoadUnsafe(ref Unsafe.Subtract(ref here, lag), Lanes.Count);
            }

            Scales[block] = Scale;
            lower.StoreUnsafe(ref Reached[block * Block]);
            upper.StoreUnsafe(ref Reached[block * Block], Lanes.Count);
            lower *= Vector256.LoadUnsafe(ref Weights[block * Block]);
            upper *= Vector256.LoadUnsafe(ref Weights[block * Block], Lanes.Count);
            lower.StoreUnsafe(ref here);
            upper.StoreUnsafe(ref here, Lanes.Count);
            stopped[block + gap] = Total += Vectors.Sum(lower + upper);
            if (Total > BeatLattice.Huge)
            {
                Shrink(likelihoods.AsSpan((block + 1) * Block, MaxLag));
                Shrink(stopped.AsSpan(block + 1, gap));
                (Total, Scale) = (stopped[block + gap], Scale + 1);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Shrink(Span<double> live)
        {
            foreach (ref double likelihood in live)
            {
                likelihood *= 1 / BeatLattice.Huge;
            }
        }
    }
}
