using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SleepBench.Simulator.Sensors;

/// <summary>Catmull-Rom interpolation of one block at a time. It needs two later samples, so the result runs three samples late.</summary>
/// <param name="step">How many samples of the source lie between two results.</param>
internal sealed class CubicResampler(double step)
{
    /// <summary>How many samples of the last block a source starts with.</summary>
    public const int History = 4;

    /// <summary>The length of a source. Whole vectors are read, so there is room past the block's last sample.</summary>
    public const int SourceSamples = Pieces + History;

    private const int Lanes = 8;
    private const int Pieces = (BodyVibration.BlockSamples + (3 * Lanes)) & -Lanes;

    // A row for each term of the cubic that runs from each sample to the next.
    private readonly float[] terms = new float[4 * Pieces];

    // At the usual rates, every block has its results in the same places.
    private (double FirstPosition, int Count) placed = (double.NaN, 0);

    // For each eight results, the piece that the first lies in, and how far each lies past the start of that.
    private int[] firsts = [];
    private Vector256<float>[] places = [];

    // A vector of results can draw on only one vector of the source, so a slower channel goes a sample at a time.
    private int Vectors(int count) => step <= 0.99 ? count / Lanes : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<float> results, float[] source, double firstPosition)
    {
        if (placed != (firstPosition, results.Length))
        {
            FindPlaces(firstPosition, results.Length);
        }

        FitCubics(source);
        var vectors = MemoryMarshal.Cast<float, Vector256<float>>(results)[..Vectors(results.Length)];
        var own = places.AsSpan(0, vectors.Length);
        var starts = firsts.AsSpan(0, vectors.Length);
        ref float cubics = ref terms[0];
        for (int i = 0; i < vectors.Length; i++)
        {
            vectors[i] += At(ref Unsafe.Add(ref cubics, starts[i]), own[i]);
        }

        for (int i = Lanes * vectors.Length, place = vectors.Length; i < results.Length; i++, place++)
        {
            results[i] += At(ref Unsafe.Add(ref cubics, firsts[place]), places[place]).ToScalar();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> At(ref float near, Vector256<float> place)
    {
        var pieces = Vector256.ConvertToInt32Native(place);
        var value = Vector256.ShuffleNative(Vector256.LoadUnsafe(ref near), pieces);
        var slope = Vector256.ShuffleNative(Vector256.LoadUnsafe(ref near, Pieces), pieces);
        var bend = Vector256.ShuffleNative(Vector256.LoadUnsafe(ref near, 2 * Pieces), pieces);
        var twist = Vector256.ShuffleNative(Vector256.LoadUnsafe(ref near, 3 * Pieces), pieces);
        var t = place - Vector256.ConvertToSingle(pieces);
        return value + (0.5f * t * (slope + (t * (bend + (t * twist)))));
    }

    private void FindPlaces(double firstPosition, int count)
    {
        int vectors = Vectors(count);
        int needed = count - ((Lanes - 1) * vectors);
        placed = (firstPosition, count);
        (firsts, places) = firsts.Length < needed ? (new int[needed + Lanes], new Vector256<float>[needed + Lanes]) : (firsts, places);
        var offsets = Vector256<float>.Indices * (float)step;
        for (int place = 0, i = 0; place < needed; i += place++ < vectors ? Lanes : 1)
        {
            double position = firstPosition + (i * step);
            int first = (int)position;

            // Checked here, so that reading the terms need not be.
            ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)first, (uint)(Pieces - Lanes), nameof(firstPosition));
            (firsts[place], places[place]) = (first, Vector256.Create((float)(position - first)) + offsets);
        }
    }

    private void FitCubics(float[] source)
    {
        var rows = MemoryMarshal.Cast<float, Vector256<float>>(terms.AsSpan(0, 4 * Pieces));
        ref float first = ref source.AsSpan(0, SourceSamples)[0];
        for (int i = 0; i < Pieces / Lanes; i++)
        {
            ref float near = ref Unsafe.Add(ref first, i * Lanes);
            var (a, b) = (Vector256.LoadUnsafe(ref near), Vector256.LoadUnsafe(ref near, 1));
            var (c, d) = (Vector256.LoadUnsafe(ref near, 2), Vector256.LoadUnsafe(ref near, 3));
            var twist = (3 * (b - c)) + d - a;
            rows[i] = b;
            rows[(Pieces / Lanes) + i] = c - a;
            rows[(2 * Pieces / Lanes) + i] = a - b + (c - b) - twist;
            rows[(3 * Pieces / Lanes) + i] = twist;
        }
    }
}
