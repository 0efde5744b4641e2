using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Floats = System.Runtime.Intrinsics.Vector256<float>;

namespace SleepBench.Engine.Dsp;

/// <summary>
/// As <see cref="Vectors"/>, in single precision and eight fixed lanes. A square overflows from 1e19, so a signal in a user's unit is first
/// brought to a <see cref="UnitScale"/>.
/// </summary>
internal static class Singles
{
    public const int Lanes = 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Floats> Of(Span<float> values) => MemoryMarshal.Cast<float, Floats>(values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<Floats> Read(ReadOnlySpan<float> values) => MemoryMarshal.Cast<float, Floats>(values);

    /// <summary>
    /// Zeros that start on a line of the cache and stay there, since a vector that spans two lines is read twice.
    /// </summary>
    public static ArraySegment<float> NewAligned(int length)
    {
        const int lineBytes = 64;
        float[] room = GC.AllocateArray<float>(length + (lineBytes / sizeof(float)), pinned: true);
        return new(room, (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(room, 0) & (lineBytes - 1)) / sizeof(float), length);
    }

    /// <summary>The length, rounded up to whole vectors.</summary>
    public static int Padded(int length) => (length + Lanes - 1) & -Lanes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Sum(Floats lanes)
    {
        var halves = lanes.GetLower() + lanes.GetUpper();
        var pairs = halves + Vector128.Shuffle(halves, Vector128.Create(1, 0, 3, 2));
        return pairs[0] + pairs[2];
    }

    /// <summary>The <see cref="Sum"/> of each, added in the same order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Sums(Floats a, Floats b, Floats c, Floats d) =>
        Pairs(Pairs(Halves(a), Halves(b)), Pairs(Halves(c), Halves(d)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Dot(ReadOnlySpan<float> left, ReadOnlySpan<float> right)
    {
        ref float lefts = ref MemoryMarshal.GetReference(left);
        ref float rights = ref MemoryMarshal.GetReference(right[..left.Length]);
        var (even, odd) = (Floats.Zero, Floats.Zero);
        nuint i = 0;
        for (; i + (2 * Lanes) <= (nuint)left.Length; i += 2 * Lanes)
        {
            even += Vector256.LoadUnsafe(ref lefts, i) * Vector256.LoadUnsafe(ref rights, i);
            odd += Vector256.LoadUnsafe(ref lefts, i + Lanes) * Vector256.LoadUnsafe(ref rights, i + Lanes);
        }

        if (i + Lanes <= (nuint)left.Length)
        {
            even += Vector256.LoadUnsafe(ref lefts, i) * Vector256.LoadUnsafe(ref rights, i);
            i += Lanes;
        }

        float sum = Sum(even + odd);
        for (; i < (nuint)left.Length; i++)
        {
            sum += Unsafe.Add(ref lefts, i) * Unsafe.Add(ref rights, i);
        }

        return sum;
    }

    /// <summary>The <see cref="Dot"/> of some whole vectors with each of four signals, which start a step apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> FourDots(ReadOnlySpan<Floats> left, ReadOnlySpan<float> rights, int step)
    {
        ref float right = ref MemoryMarshal.GetReference(rights[..((3 * step) + (Lanes * left.Length))]);
        var (a, b, c, d) = (Floats.Zero, Floats.Zero, Floats.Zero, Floats.Zero);
        for (int i = 0; i < left.Length; i++)
        {
            ref float near = ref Unsafe.Add(ref right, i * Lanes);
            a += left[i] * Vector256.LoadUnsafe(ref near);
            b += left[i] * Vector256.LoadUnsafe(ref near, (nuint)step);
            c += left[i] * Vector256.LoadUnsafe(ref near, 2 * (nuint)step);
            d += left[i] * Vector256.LoadUnsafe(ref near, 3 * (nuint)step);
        }

        return Sums(a, b, c, d);
    }

    public static float Energy(ReadOnlySpan<float> values) => Dot(values, values);

    /// <summary>In double precision, so for a signal in any unit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Rms(ReadOnlySpan<float> values)
    {
        var eights = Read(values);
        var squares = Vector256<double>.Zero;
        foreach (var eight in eights)
        {
            var (lower, upper) = (Vector256.WidenLower(eight), Vector256.WidenUpper(eight));
            squares += (lower * lower) + (upper * upper);
        }

        double sum = Vectors.Sum(squares);
        foreach (double value in values[(Lanes * eights.Length)..])
        {
            sum += value * value;
        }

        return Math.Sqrt(sum / values.Length);
    }

    /// <summary>The cosine of the angle between two signals; 0 if either is silent.</summary>
    public static double Correlation(ReadOnlySpan<float> left, ReadOnlySpan<float> right) =>
        Math.Sqrt((double)Energy(left) * Energy(right[..left.Length])) is var size and > 0 ? Dot(left, right) / size : 0;

    /// <summary>The power of two that brings the largest value to between 1 and 2. Scaling by it rounds nothing.</summary>
    public static float UnitScale(ReadOnlySpan<float> values)
    {
        const int widestExponent = 100;

        // The bits of sizes rank as the sizes do.
        var lanes = Read(values);
        var (largest, other) = (Vector256<int>.Zero, Vector256<int>.Zero);
        for (int i = 0; i < (lanes.Length + 1) / 2; i++)
        {
            largest = Vector256.Max(largest, Vector256.Abs(lanes[i]).AsInt32());
            other = Vector256.Max(other, Vector256.Abs(lanes[^(i + 1)]).AsInt32());
        }

        largest = Vector256.Max(largest, other);
        float size = 0;
        for (int lane = 0; lane < Lanes; lane++)
        {
            size = Math.Max(size, largest.AsSingle()[lane]);
        }

        foreach (float value in values[(lanes.Length * Lanes)..])
        {
            size = Math.Max(size, Math.Abs(value));
        }

        return MathF.ScaleB(1, -Math.Clamp(MathF.ILogB(size), -widestExponent, widestExponent));
    }

    /// <summary>The values come in eights.</summary>
    public static void Scale(Span<float> values, float factor)
    {
        foreach (ref var eight in Of(values))
        {
            eight *= factor;
        }
    }

    /// <summary>
    /// Within 1e-5 of the true value, from −80 to 80. The runtime's own rounds differently from one processor to the next.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats Exp(Floats values)
    {
        // Adding this leaves the nearest whole number in a float's lowest bits.
        var rounding = Vector256.Create((float)(3 << 22));
        var rounded = (values * 1.44269504f) + rounding;
        var doublings = rounded - rounding;
        var rest = values - (doublings * 0.69314718f);
        var higher = Vector256.Create(1f / 6) + (rest * (Vector256.Create(1f / 24) + (rest * (1f / 120))));
        var series = Floats.One + (rest * (Floats.One + (rest * (Vector256.Create(0.5f) + (rest * higher)))));
        return (series.AsInt32() + (rounded.AsInt32() << 23)).AsSingle();
    }

    /// <summary>Lists the places that are higher than the one before and no lower than the next, and gives their number.</summary>
    public static int Peaks(ReadOnlySpan<float> values, Span<int> places)
    {
        // Noise makes peaks unpredictable, so they are gathered as the bits of a word, or counted, in place of a branch for each place.
        const int word = 64;
        var (count, first) = (0, 1);
        for (; first + word < values.Length; first += word)
        {
            ref readonly float before = ref values[first - 1];
            ulong peaks = 0;
            for (nuint i = 0; i < word; i += Lanes)
            {
                var here = Vector256.LoadUnsafe(in before, i + 1);
                var rises = Vector256.GreaterThan(here, Vector256.LoadUnsafe(in before, i));
                var arePeaks = rises & Vector256.GreaterThanOrEqual(here, Vector256.LoadUnsafe(in before, i + 2));
                peaks |= (ulong)arePeaks.ExtractMostSignificantBits() << (int)i;
            }

            for (; peaks != 0; peaks &= peaks - 1)
            {
                places[count++] = first + BitOperations.TrailingZeroCount(peaks);
            }
        }

        for (int i = first; i < values.Length - 1; i++)
        {
            places[count] = i;
            count += (values[i] > values[i - 1] ? 1 : 0) & (values[i] >= values[i + 1] ? 1 : 0);
        }

        return count;
    }

    public static void Narrow(ReadOnlySpan<double> values, Span<float> narrow)
    {
        var eights = Of(narrow[..values.Length]);
        var fours = Dsp.Lanes.Read(values);
        for (int i = 0; i < eights.Length; i++)
        {
            eights[i] = Vector256.Narrow(fours[2 * i], fours[(2 * i) + 1]);
        }

        for (int i = Lanes * eights.Length; i < values.Length; i++)
        {
            narrow[i] = (float)values[i];
        }
    }

    public static void Widen(ReadOnlySpan<float> values, Span<double> wide)
    {
        var eights = Read(values);
        var fours = Dsp.Lanes.Of(wide)[..(2 * eights.Length)];
        for (int i = 0; i < eights.Length; i++)
        {
            fours[2 * i] = Vector256.WidenLower(eights[i]);
            fours[(2 * i) + 1] = Vector256.WidenUpper(eights[i]);
        }

        for (int i = Lanes * eights.Length; i < values.Length; i++)
        {
            wide[i] = values[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Halves(Floats lanes) => lanes.GetLower() + lanes.GetUpper();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Pairs(Vector128<float> a, Vector128<float> b) =>
        Sse.IsSupported
            ? Sse.Shuffle(a, b, 0b10_00_10_00) + Sse.Shuffle(a, b, 0b11_01_11_01)
            : Vector128.Create(a[0] + a[1], a[2] + a[3], b[0] + b[1], b[2] + b[3]);
}
