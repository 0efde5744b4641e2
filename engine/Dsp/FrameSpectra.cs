using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Floats = System.Runtime.Intrinsics.Vector512<float>;

namespace SleepBench.Engine.Dsp;

/// <summary>
/// The power spectra of sixteen short real frames at once, one in each lane. Short frames leave <see cref="RealFft"/> mostly moving values
/// between lanes, and this moves none. It decimates in frequency, by radix 4, over a complex frame of half the length.
/// </summary>
internal sealed class FrameSpectra
{
    private readonly ArraySegment<float> room;
    private readonly Vector2[] turns;

    // Where the transform leaves each bin.
    private readonly int[] places;

    /// <param name="length">A power of two, of 8 or more.</param>
    public FrameSpectra(int length)
    {
        (room, turns, places) = (Singles.NewAligned(length * Floats.Count), new Vector2[length], new int[(length / 2) + 1]);
        for (int i = 0; i < length; i++)
        {
            turns[i] = new Vector2((float)double.CosPi(2.0 * i / length), (float)-double.SinPi(2.0 * i / length));
        }

        for (int bin = 0; bin < length / 2; bin++)
        {
            for (int bit = 1; bit < length / 2; bit *= 2)
            {
                places[bin] = (2 * places[bin]) + ((bin & bit) == 0 ? 0 : 1);
            }
        }
    }

    /// <summary>Where the frames are written, sample by sample, before each transform.</summary>
    public Span<float> Frames => room;

    /// <summary>Unscaled, for the bins from the first on, up to half the length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Powers(int firstBin, Span<Floats> powers)
    {
        var points = MemoryMarshal.Cast<float, Pair>(Frames);
        int span = points.Length;
        for (; span >= 4; span /= 4)
        {
            Pass(points, span);
        }

        for (int i = 0; span == 2 && i < points.Length; i += 2)
        {
            var (a, b) = (points[i], points[i + 1]);
            points[i] = new Pair(a.Real + b.Real, a.Imaginary + b.Imaginary);
            points[i + 1] = new Pair(a.Real - b.Real, a.Imaginary - b.Imaginary);
        }

        // Parts the spectra of the even and the odd samples, and joins them.
        var (at, by) = (places, turns);
        for (int i = 0, bin = firstBin; i < powers.Length; i++, bin++)
        {
            ref var own = ref points[at[bin]];
            ref var mirror = ref points[at[points.Length - bin]];
            var (oddReal, oddImaginary) = (own.Imaginary + mirror.Imaginary, mirror.Real - own.Real);
            var (cosine, sine) = (Vector512.Create(by[bin].X), Vector512.Create(by[bin].Y));
            var real = own.Real + mirror.Real + ((oddReal * cosine) - (oddImaginary * sine));
            var imaginary = own.Imaginary - mirror.Imaginary + ((oddReal * sine) + (oddImaginary * cosine));
            powers[i] = ((real * real) + (imaginary * imaginary)) * 0.25f;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Turn(ref Pair target, Floats real, Floats imaginary, bool turns, in Vector2 by)
    {
        var (cosine, sine) = (Vector512.Create(by.X), Vector512.Create(by.Y));
        target.Real = turns ? (real * cosine) - (imaginary * sine) : real;
        target.Imaginary = turns ? (real * sine) + (imaginary * cosine) : imaginary;
    }

    // The middle two results change places, so that the bins end in the order of their reversed bits.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Butterfly(ref Pair a, nint quarter, bool turns, ref Vector2 by, nint step)
    {
        ref var b = ref Unsafe.Add(ref a, quarter);
        ref var c = ref Unsafe.Add(ref b, quarter);
        ref var d = ref Unsafe.Add(ref c, quarter);
        var (evenSumReal, evenSumImaginary) = (a.Real + c.Real, a.Imaginary + c.Imaginary);
        var (evenReal, evenImaginary) = (a.Real - c.Real, a.Imaginary - c.Imaginary);
        var (oddSumReal, oddSumImaginary) = (b.Real + d.Real, b.Imaginary + d.Imaginary);
        var (oddReal, oddImaginary) = (b.Real - d.Real, b.Imaginary - d.Imaginary);
        a.Real = evenSumReal + oddSumReal;
        a.Imaginary = evenSumImaginary + oddSumImaginary;
        Turn(ref b, evenSumReal - oddSumReal, evenSumImaginary - oddSumImaginary, turns, Unsafe.Add(ref by, 2 * step));
        Turn(ref c, evenReal + oddImaginary, evenImaginary - oddReal, turns, Unsafe.Add(ref by, step));
        Turn(ref d, evenReal - oddImaginary, evenImaginary + oddReal, turns, Unsafe.Add(ref by, 3 * step));
    }

    // It stays within the arrays that this class made, so it goes without bounds checks.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pass(Span<Pair> points, int span)
    {
        ref var first = ref points[0];
        ref var by = ref turns[0];
        nint quarter = span / 4;
        nint step = turns.Length / span;
        for (nint group = 0; group < points.Length; group += span)
        {
            Butterfly(ref Unsafe.Add(ref first, group), quarter, turns: false, ref by, 0);
            for (nint i = 1; i < quarter; i++)
            {
                Butterfly(ref Unsafe.Add(ref first, group + i), quarter, turns: true, ref by, i * step);
            }
        }
    }

    private record struct Pair(Floats Real, Floats Imaginary)
    {
        public Floats Real = Real;
        public Floats Imaginary = Imaginary;
    }
}
