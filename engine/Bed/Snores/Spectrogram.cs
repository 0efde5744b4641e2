using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;
using Floats = System.Runtime.Intrinsics.Vector256<float>;
using Row = System.Runtime.Intrinsics.Vector512<float>;

namespace SleepBench.Engine.Bed.Snores;

/// <summary>
/// The power in a band of a signal's first difference, in Hann frames that overlap by half. The difference keeps the breathing, which is
/// far larger, from leaking up through the taper. Each of sixteen lanes holds a run of the frames, one in each row. A cell is a row's lane.
/// </summary>
internal sealed class Spectrogram
{
    public const int Lanes = 16;

    private readonly FrameSpectra spectra;
    private readonly float[] taper;
    private readonly float[] spare;
    private readonly ArraySegment<float> steps;
    private readonly ArraySegment<float> powers;
    private readonly ArraySegment<float> totals;
    private readonly int hop;
    private readonly int rows;
    private readonly int firstBin;
    private readonly int bins;

    public Spectrogram(int frameSamples, int frames, int firstBin, int bins)
    {
        (hop, rows, this.firstBin, this.bins) = (frameSamples / 2, (frames + Lanes - 1) / Lanes, firstBin, bins);
        (spectra, totals) = (new FrameSpectra(frameSamples), Singles.NewAligned(Lanes * bins));
        taper = Array.ConvertAll(Spectrum.Hann(frameSamples), weight => (float)weight);
        (spare, steps, powers) = (new float[((Cells + 1) * hop) + 1], Singles.NewAligned(Lanes * hop), Singles.NewAligned(Cells * bins));
    }

    public int Cells => Lanes * rows;

    /// <summary>What the signal was multiplied by.</summary>
    public float Scale { get; private set; }

    private Span<Row> Powers => MemoryMarshal.Cast<float, Row>(powers.AsSpan());

    /// <summary>A value for each frame, in the order of the cells. Those past the last frame get 0.</summary>
    public static void Arrange(ReadOnlySpan<float> ofFrames, Span<float> cells)
    {
        for (int lane = 0, frame = 0; lane < Lanes; lane++)
        {
            for (int cell = lane; cell < cells.Length; cell += Lanes, frame++)
            {
                cells[cell] = frame < ofFrames.Length ? ofFrames[frame] : 0;
            }
        }
    }

    /// <summary>Undoes <see cref="Arrange"/>.</summary>
    public static void Order(ReadOnlySpan<float> cells, Span<double> ofFrames)
    {
        for (int lane = 0, frame = 0; lane < Lanes; lane++)
        {
            for (int cell = lane; cell < cells.Length && frame < ofFrames.Length; cell += Lanes)
            {
                ofFrames[frame++] = cells[cell];
            }
        }
    }

    public void Load(SampleQueue<float> signal, long firstFrame)
    {
        var samples = signal.Read(firstFrame * hop, spare);
        Scale = Singles.UnitScale(samples);
        for (int row = -1; row < rows; row++)
        {
            TakeSteps(samples[((row + 1) * hop)..], 0);
            TakeSteps(samples[((row + 1 + (Singles.Lanes * rows)) * hop)..], 1);
            if (row >= 0)
            {
                spectra.Powers(firstBin, Powers.Slice(row * bins, bins));
            }
        }
    }

    public float Power(int frame, int bin) => powers[(((frame % rows * bins) + bin) * Lanes) + (frame / rows)];

    public void AddFrame(int frame, Span<double> sums, double factor)
    {
        var cells = powers.AsSpan((frame % rows * bins * Lanes) + (frame / rows));
        for (int bin = 0; bin < sums.Length; bin++)
        {
            sums[bin] += cells[bin * Lanes] * factor;
        }
    }

    /// <summary>For each bin, the sum of the power of the cells whose bits are set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SumFrames(ReadOnlySpan<float> counted, Span<float> sums)
    {
        var masks = MemoryMarshal.Cast<float, Row>(counted)[..rows];
        var all = MemoryMarshal.Cast<float, Row>(totals.AsSpan());
        all.Clear();
        for (int row = 0; row < masks.Length; row++)
        {
            var own = Powers.Slice(row * bins, all.Length);
            for (int bin = 0; bin < all.Length; bin++)
            {
                all[bin] += own[bin] & masks[row];
            }
        }

        for (int bin = 0; bin < all.Length; bin++)
        {
            sums[bin] = Singles.Sum(all[bin].GetLower() + all[bin].GetUpper());
        }
    }

    /// <summary>For each cell, the sum over the bins of their power times their weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SumBins(ReadOnlySpan<float> weights, Span<float> cells)
    {
        var sums = MemoryMarshal.Cast<float, Row>(cells);
        for (int row = 0; row < sums.Length; row++)
        {
            var own = Powers.Slice(row * bins, weights.Length);
            var (even, odd) = (Row.Zero, weights.Length % 2 == 0 ? Row.Zero : own[^1] * weights[^1]);
            for (int bin = 1; bin < weights.Length; bin += 2)
            {
                even += own[bin - 1] * weights[bin - 1];
                odd += own[bin] * weights[bin];
            }

            sums[row] = even + odd;
        }
    }

    // Four differences of a lane, and four of the lane that lies four on.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Floats Steps(ref float near, nuint lane, nuint apart)
    {
        ref float lower = ref Unsafe.Add(ref near, lane * apart);
        ref float upper = ref Unsafe.Add(ref lower, 4 * apart);
        return Vector256.Create(Vector128.LoadUnsafe(ref lower, 1), Vector128.LoadUnsafe(ref upper, 1))
            - Vector256.Create(Vector128.LoadUnsafe(ref lower), Vector128.LoadUnsafe(ref upper));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Taper(Floats step, nint at, nint half, ref Floats last, ref Floats frames, ref float weights)
    {
        Unsafe.Add(ref frames, 2 * at) = Unsafe.Add(ref last, 2 * at) * Unsafe.Add(ref weights, at);
        Unsafe.Add(ref frames, 2 * (half + at)) = step * Unsafe.Add(ref weights, half + at);
        Unsafe.Add(ref last, 2 * at) = step;
    }

    // The next half frame of differences, for the first or the second eight lanes. With the last half, tapered, it makes their frames.
    private void TakeSteps(ReadOnlySpan<float> samples, int eight)
    {
        nuint apart = (nuint)(rows * hop);
        ref float first = ref MemoryMarshal.GetReference(samples[..(((Singles.Lanes - 1) * rows * hop) + hop + 1)]);
        var scale = Vector256.Create(Scale);
        ref var last = ref Singles.Of(steps)[eight];
        ref var frames = ref Singles.Of(spectra.Frames)[eight];
        ref float weights = ref taper[0];
        nint half = hop;
        for (nint i = 0; i < half; i += 4)
        {
            ref float near = ref Unsafe.Add(ref first, i);
            var (a, b) = (Steps(ref near, 0, apart) * scale, Steps(ref near, 1, apart) * scale);
            var (c, d) = (Steps(ref near, 2, apart) * scale, Steps(ref near, 3, apart) * scale);
            Shuffles.TransposeHalves(ref a, ref b, ref c, ref d);
            Taper(a, i, half, ref last, ref frames, ref weights);
            Taper(b, i + 1, half, ref last, ref frames, ref weights);
            Taper(c, i + 2, half, ref last, ref frames, ref weights);
            Taper(d, i + 3, half, ref last, ref frames, ref weights);
        }
    }
}
